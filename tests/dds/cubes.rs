//! Cubes that the command makes of a panorama, a cross, a strip or six faces.

use std::f32::consts::{PI, TAU};

use bevy::{light::Skybox, prelude::*};
use image::{ImageFormat, RgbaImage, imageops};

use crate::support::{folder::*, processing::saved, *};

fn png_of(picture: RgbaImage) -> Vec<u8> {
    saved(picture, ImageFormat::Png)
}

/// Each direction of Bevy's world as a colour. The middle is where an unturned camera looks.
fn panorama(height: u32) -> RgbaImage {
    RgbaImage::from_fn(128, height, |x, y| {
        let (rightwards, down) =
            (((x as f32 + 0.5) / 128.0 - 0.5) * TAU, (y as f32 + 0.5) / height as f32 * PI);
        color_of(Quat::from_rotation_y(-rightwards) * vec3(0.0, down.cos(), -down.sin())).into()
    })
}

fn color_of(direction: Vec3) -> [u8; 4] {
    (direction * 100.0 + 128.0).extend(255.0).to_array().map(|value| value as u8)
}

#[test]
fn a_skybox_shows_each_direction_of_a_panorama_where_it_belongs() {
    let folder = Folder::with(&[("sky.png", png_of(panorama(64)))]);
    folder.run("convert --cube sky.png sky.dds", 0, &[]);
    let mut game = Game::new(Gpu::Full);
    let name = game.store(folder.read("sky.dds"));
    let image = Some(game.load_path(&name).unwrap());
    let brightness = 1.0 / bevy::camera::Exposure::default().exposure();
    let picture = game.film((Camera3d::default(), Skybox { image, brightness, ..default() }), ());
    // The middles of the faces, the seam behind, and places off every axis.
    let slanted =
        [vec3(1.0, 2.0, 3.0), vec3(-3.0, 1.0, -2.0), vec3(1.0, -3.0, -1.0), vec3(1.0, 1.0, 1.0)];
    for direction in
        Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).chain(slanted.map(Vec3::normalize))
    {
        let world = game.app.world_mut();
        let mut camera =
            world.query_filtered::<&mut Transform, With<Skybox>>().single_mut(world).unwrap();
        camera.look_to(direction, direction.any_orthonormal_vector());
        let expected = color_of(direction).map(|byte| f32::from(byte) / 255.0);
        game.until(&format!("the colour of {direction}"), |game| {
            is_near(game.centre(&picture), expected, 0.025)
        });
    }
}

#[test]
fn an_hdr_panorama_becomes_bc6h() {
    let light = image::Rgb32FImage::from_pixel(64, 32, [8.0, 2.0, 0.5].into());
    let folder = Folder::with(&[("sky.hdr", saved(light, ImageFormat::Hdr))]);
    folder.run("convert --cube sky.hdr", 0, &["HDR"]);
    let info = folder.info("sky.dds");
    assert_eq!((info.format_name(), info.layers()), ("BC6H_UF16", 6));
}

#[test]
fn stripes_that_meet_at_a_pole_become_their_mean() {
    let stripes = RgbaImage::from_fn(128, 64, |x, _| [255 * (x % 2) as u8, 0, 0, 255].into());
    let folder = Folder::with(&[("sky.png", png_of(stripes))]);
    folder.run("convert --cube sky.png sky.dds --format uncompressed", 0, &[]);
    let top = &folder.mip("sky.dds", 0)[2 * 32 * 32..];
    for (x, y) in (12..20).flat_map(|x| (12..20).map(move |y| (x, y))) {
        assert!(top[32 * y + x][0].abs_diff(188) <= 12, "{x}, {y}: {:?}", top[32 * y + x]);
    }
}

#[test]
fn crosses_strips_and_faces_in_any_order_give_the_same_cube() {
    let faces = [0, 1, 2, 3, 4, 5].map(|face| {
        RgbaImage::from_fn(4, 4, |x, y| [40 * face, 60 * x as u8, 60 * y as u8, 255].into())
    });
    let expected = Vec::from_iter(faces.iter().flat_map(|face| face.pixels().map(|texel| texel.0)));
    let folder = Folder::with(&[]);
    let assert_cube = |inputs: &str| {
        folder.run(&format!("convert --cube {inputs} cube.dds --format uncompressed"), 0, &[]);
        assert_eq!(folder.mip("cube.dds", 0), expected, "{inputs}");
    };
    // A letter is a face that is upside down.
    for net in [
        &[" 2  ", "1405", " 3  "][..],
        &[" 2 ", "140", " 3 ", " f "],
        &["012345"],
        &["0", "1", "2", "3", "4", "5"],
    ] {
        let mut picture = RgbaImage::new(4 * net[0].len() as u32, 4 * net.len() as u32);
        for (y, line) in (0..).zip(net) {
            for (x, cell) in (0..).zip(line.chars()).filter(|(_, cell)| *cell != ' ') {
                let face = cell
                    .to_digit(6)
                    .map_or(imageops::rotate180(&faces[5]), |face| faces[face as usize].clone());
                imageops::replace(&mut picture, &face, 4 * x, 4 * y);
            }
        }
        folder.write("net.png", &png_of(picture));
        assert_cube("net.png");
    }
    // In a T, up and down are turned to meet the side that they adjoin.
    for (column, turned) in [
        (0, [imageops::rotate270(&faces[2]), imageops::rotate90(&faces[3])]),
        (3, [2, 3].map(|i| imageops::rotate180(&faces[i]))),
    ] {
        let mut picture = RgbaImage::new(16, 12);
        let ring = [1, 4, 0, 5].into_iter().zip(0..).map(|(face, x)| (&faces[face], x, 1));
        for (face, x, y) in ring.chain([(&turned[0], column, 0), (&turned[1], column, 2)]) {
            imageops::replace(&mut picture, face, 4 * x, 4 * y);
        }
        folder.write("net.png", &png_of(picture));
        assert_cube("net.png");
    }
    for names in [
        "px nx py ny pz nz",
        "posx negx posy negy posz negz",
        "+X -X +Y -Y +Z -Z",
        "Right_2k Left_2k Top_2k Bottom_2k Front_2k Back_2k",
    ] {
        let mut names = Vec::from_iter(names.split(' ').map(|name| format!("sky_{name}.png")));
        names.iter().zip(&faces).for_each(|(name, face)| folder.write(name, &png_of(face.clone())));
        names.sort();
        assert_cube(&names.join(" "));
    }
    folder.run("convert --cube sky_px.png x.dds", 1, &["4x4 is not a panorama"]);
}

fn cube_of(picture: RgbaImage) -> Vec<[u8; 4]> {
    let folder = Folder::with(&[("sky.png", png_of(picture))]);
    folder.run("convert --cube sky.png sky.dds --format uncompressed", 0, &[]);
    folder.mip("sky.dds", 0)
}

#[test]
fn a_panorama_of_other_proportions_gives_the_same_cube() {
    let expected = cube_of(panorama(64)).concat();
    // 4:3, 16:9, 1.85:1 and 2.37:1.
    for height in [96, 72, 69, 54] {
        let found = cube_of(panorama(height)).concat();
        let worst = found.iter().zip(&expected).map(|(a, b)| a.abs_diff(*b)).max();
        assert!(found.len() == expected.len() && worst <= Some(3), "128x{height}: {worst:?}");
    }
}

#[test]
fn a_cross_whose_corners_are_not_blank_is_known_by_its_seams() {
    let faces = cube_of(panorama(64));
    let cross = RgbaImage::from_fn(128, 96, |x, y| {
        let face = match (x / 32, y / 32) {
            (column, 1) => [1, 4, 0, 5][column as usize],
            (1, row) => 2 + row / 2,
            _ => return [2 * x as u8, 2 * y as u8, 0, 255].into(),
        };
        faces[((face * 32 + y % 32) * 32 + x % 32) as usize].into()
    });
    assert!(cube_of(cross) == faces);
}
