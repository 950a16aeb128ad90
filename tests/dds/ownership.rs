//! A folder run replaces and removes only the files that it wrote, and that are unchanged since.

use std::fs;

use serde_json::json;

use crate::support::{folder::*, painted_model::*, processing::*, *};

fn model_of(uri: &str) -> Vec<u8> {
    let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } });
    lit(material, vec![json!({ "uri": uri })]).to_string().into()
}

/// `art/rock.png` and its output in `assets`, with or without the record of that run.
fn converted(has_record: bool) -> Folder {
    let folder = Folder::with(&[("art/rock.png", picture(BROWN))]);
    folder.run("convert art assets", 0, &["1 converted"]);
    if !has_record {
        fs::remove_file(folder.path("assets/.bevy-dds-outputs")).unwrap();
    }
    folder
}

#[test]
fn a_model_written_by_hand_is_neither_pruned_nor_overwritten() {
    for has_record in [true, false] {
        let folder = converted(has_record);
        folder.write("assets/level.gltf", &model_of("rock.dds"));
        folder.write("art/other.gltf", &model_of("rock.png"));
        folder.write("assets/other.gltf", &model_of("rock.dds"));
        folder.run("convert art assets --prune", 1, &["overwrite assets/other.gltf", "0 removed"]);
        for name in ["assets/level.gltf", "assets/other.gltf"] {
            assert_eq!(folder.read(name), model_of("rock.dds"), "{name}");
        }
    }
}

#[test]
fn a_pack_from_elsewhere_and_a_copy_of_an_output_stay_and_are_named() {
    for has_record in [true, false] {
        let folder = converted(has_record);
        folder.write("vendor/tree.png", &picture(GREEN));
        folder.write("vendor/tree.gltf", &model_of("tree.png"));
        folder.run("convert vendor pack -f bc3", 0, &[]);
        folder.copy_in(&folder.path("pack"), "assets/vendor");
        folder.write("assets/rock copy.dds", &folder.read("assets/rock.dds"));
        for _ in 0..2 {
            let words = ["kept assets/rock copy.dds", "1 up to date", "0 removed"];
            folder.run("convert art assets --prune", 0, &words);
        }
        assert_eq!(folder.names_in("assets/vendor"), folder.names_in("pack"));
    }
}

#[test]
fn a_stamped_file_that_the_record_lacks_is_not_replaced_by_a_new_source() {
    let folder = converted(true);
    folder.write("assets/tree.dds", &folder.read("assets/rock.dds"));
    folder.write("art/tree.png", &picture(GREEN));
    folder.run("convert art assets", 1, &["overwrite assets/tree.dds, which is not known"]);
    assert_eq!(folder.read("assets/tree.dds"), folder.read("assets/rock.dds"));
}

#[test]
fn an_edited_output_stays_whether_its_source_is_the_same_or_changed_or_gone() {
    let folder = converted(true);
    let mut edited = folder.read("assets/rock.dds");
    *edited.last_mut().unwrap() ^= 0x55;
    folder.write("assets/rock.dds", &edited);
    let changed = ["assets/rock.dds, which has changed since"];
    folder.run("convert art assets --force", 1, &changed);
    folder.write("art/rock.png", &picture(RED));
    folder.run("convert art assets", 1, &changed);
    fs::rename(folder.path("art/rock.png"), folder.path("rock.png")).unwrap();
    folder.run("convert art assets --prune", 0, &["kept assets/rock.dds", "has changed"]);
    assert_eq!(folder.read("assets/rock.dds"), edited);

    fs::rename(folder.path("rock.png"), folder.path("art/rock.png")).unwrap();
    folder.run("convert art assets --overwrite", 0, &["1 converted"]);
    assert!(folder.mip("assets/rock.dds", 0)[0][0] > 250);
}

#[test]
fn an_older_folder_with_two_sources_is_adopted_by_each_run_in_turn() {
    let folder = converted(true);
    folder.write("more/tree.png", &picture(GREEN));
    folder.run("convert more assets", 0, &[]);
    fs::remove_file(folder.path("assets/.bevy-dds-outputs")).unwrap();
    folder.run("convert art assets -f bc1", 0, &["1 converted", "kept assets/tree.dds"]);
    folder.run("convert more assets -f bc1", 0, &["1 converted"]);
}

#[test]
fn a_uri_that_starts_with_a_slash_is_taken_from_the_root_of_the_assets() {
    let folder = Folder::with(&[
        ("art/textures/a.png", picture(BROWN)),
        ("art/models/a.gltf", model_of("/textures/a.png")),
    ]);
    folder.run("convert art assets", 0, &["2 converted"]);
    folder.run("convert art/models/a.gltf one.glb", 0, &[]);
    let mut game = Game::in_folder(&folder, Gpu::Full);
    let [shared, own] = ["assets/models/a.gltf", "one.glb"]
        .map(|name| model::material(&mut game, name).base_color_texture.unwrap());
    assert_eq!(shared, game.load_path("assets/textures/a.dds").unwrap());
    assert!(game.shows(&own, BROWN));

    // A model that was written by hand keeps the file that it names in this way.
    folder.write("assets/level/b.gltf", &model_of("/textures/a.dds"));
    fs::remove_dir_all(folder.path("art")).unwrap();
    fs::create_dir(folder.path("art")).unwrap();
    folder.run("convert art assets --prune", 0, &["1 removed"]);
    assert_eq!(folder.names_in("assets/textures"), ["a.dds"]);
}
