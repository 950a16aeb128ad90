# Sourced by the other scripts: moves to the repository's root, and installs what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
target=${CARGO_TARGET_DIR:-$root/target}

# Takes `--bevy 0.19|0.20` out of the script's arguments. The scripts that it starts get the same.
export BEVY_DDS_BEVY=${BEVY_DDS_BEVY:-0.19}
arguments=()
while (($#)); do
    if [[ $1 == --bevy ]]; then
        BEVY_DDS_BEVY=${2:-}
        shift
    else
        arguments+=("$1")
    fi
    shift || true
done
set -- ${arguments[@]+"${arguments[@]}"}
bevy=$BEVY_DDS_BEVY
# `suffix` tells the files of one version from the other's.
case $bevy in
0.19) package=$root suffix= ;;
0.20) package=$root/bevy-0.20 suffix=-0.20 ;;
*) echo "--bevy takes 0.19 or 0.20" >&2 && exit 2 ;;
esac

# Prints a toolchain that builds Bevy 0.20, which asks for Rust 1.97.1. A nightly 1.97.0 will do.
newer_toolchain() {
    local name
    for name in $(rustup show active-toolchain | cut -d' ' -f1) $(rustup toolchain list | cut -d' ' -f1); do
        if (($(rustc "+$name" --version | cut -d. -f2) >= 97)); then
            echo "$name"
            return
        fi
    done
    rustup toolchain install --profile minimal --component clippy 1.97.1 >&2
    echo 1.97.1
}

# `bevy_cargo COMMAND [arguments]` is Cargo, with a Rust that suits the chosen Bevy.
bevy_cargo() {
    if [[ $bevy == 0.19 ]]; then
        cargo "$@"
    else
        cargo "+$(newer_toolchain)" "$1" --ignore-rust-version "${@:2}"
    fi
}

# The same on the chosen Bevy's package.
package_cargo() {
    CARGO_TARGET_DIR=$target${suffix:+/bevy$suffix} bevy_cargo "$1" --manifest-path "$package/Cargo.toml" "${@:2}"
}

# Names the folders of real files in BEVY_DDS_CORPUS, unless it is set. Fails if there are none.
find_corpus() {
    local folder
    [[ -z ${BEVY_DDS_CORPUS:-} ]] || return 0
    for folder in "$root"/../shared/corpus/{files,more,packed}; do
        [[ ! -d $folder ]] || export BEVY_DDS_CORPUS=${BEVY_DDS_CORPUS:+$BEVY_DDS_CORPUS:}$(realpath "$folder")
    done
    [[ -n ${BEVY_DDS_CORPUS:-} ]]
}

# Installs those of the given Debian packages that are missing, and says so.
need() {
    command -v dpkg-query >/dev/null || return 0
    local missing=() as_root=() package
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing missing packages: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# A linker, and drivers for Vulkan and GL: Mesa's have software devices for machines without a GPU.
# Chromium's has a phone's formats.
need_gpu() {
    need gcc libc6-dev libvulkan1 libegl1 libgl1-mesa-dri chromium-common
    compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null ||
        need mesa-vulkan-drivers
}

need_window() {
    need_gpu
    need libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0 libxrandr2
}

# Runs a command on a display of its own, which is the size of Bevy's default window. EGL has no
# driver there, and wgpu would log that as an error.
on_virtual_display() {
    need mesa-vulkan-drivers xvfb xauth
    WGPU_BACKEND=vulkan XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-/tmp} \
        xvfb-run --auto-servernum --server-args '-noreset -screen 0 1280x720x24' "$@"
}

# Debian's Rust has the standard library's source, so it builds for any target without a download.
debian_cargo() {
    need rustc-web cargo-web rust-web-src lld-19 >&2
    RUSTC=/usr/bin/rustc RUSTDOC=/usr/bin/rustdoc RUSTC_BOOTSTRAP=1 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-19 \
        /usr/bin/cargo -Zbuild-std=std,panic_abort,panic_unwind "$@"
}

need_node() {
    command -v node >/dev/null || need nodejs
    command -v npm >/dev/null || need npm
}

# `build_wasm simd128|plain PROFILE FILE FOLDER [arguments of cargo build]` builds FILE.wasm for a
# browser, and writes it with its JavaScript to FOLDER. WASM_RUST may name the folder of a Rust to use.
build_wasm() {
    local cargo=(bevy_cargo build) toolchain=() wasm=wasm32-unknown-unknown flags=
    [[ $bevy == 0.19 ]] || toolchain=("+$(newer_toolchain)")
    [[ $1 == plain ]] || flags=-Ctarget-feature=+simd128
    if [[ -n ${WASM_RUST:-} ]]; then
        cargo=(env RUSTC="$WASM_RUST/bin/rustc" "$WASM_RUST/bin/cargo" build --ignore-rust-version)
    elif [[ ! -d $(rustc ${toolchain[@]+"${toolchain[@]}"} --print sysroot)/lib/rustlib/$wasm ]]; then
        if grep -qx ID=debian /etc/os-release 2>/dev/null; then
            cargo=(debian_cargo build --ignore-rust-version)
        else
            rustup ${toolchain[@]+"${toolchain[@]}"} target add $wasm
        fi
    fi
    RUSTFLAGS=$flags CARGO_TARGET_DIR=$target/wasm-$1 "${cargo[@]}" --target $wasm --profile "$2" "${@:5}"
    cargo run --quiet --profile tool -p bevy_dds_bindgen -- "$target/wasm-$1/$wasm/$2/$3.wasm" "$4"
}

# `build_page webgl2|webgpu gallery|probe|streaming` builds a page into `target/pages/BACKEND`.
build_page() {
    local manifest=web/Cargo.toml
    need gcc libc6-dev
    need_node
    if [[ $bevy == 0.20 ]]; then
        manifest=$target/web-0.20/Cargo.toml
        mkdir -p "${manifest%/*}"
        {
            sed -e 's/"0\.19[.0-9]*"/"0.20"/; s/"29"/"30"/' -e "s|path = \"|&$root/web/|" -e 's|/web/\.\."|/bevy-0.20", package = "bevy_dds_0_20"|' \
                -e "s|^publish.*|&\nbuild = \"$package/build.rs\"|" web/Cargo.toml
            # Cargo warns of a profile's entry for a crate that the build lacks.
            sed -n -e '/^\[profile/,$p' Cargo.toml |
                sed -E -e 's/^package.bevy_dds /package.bevy_dds_0_20 /' -e '/^(bcdec_rs|dds|naga_oil)\./d'
            echo '[workspace]'
        } >"$manifest"
        # For the same `wasm-bindgen` as writes the JavaScript.
        [[ -f ${manifest%.toml}.lock ]] || cp Cargo.lock "${manifest%/*}"
    fi
    # With the gallery's features for both, so that Bevy is built once.
    build_wasm simd128 web "$2" "$target/pages/$1$suffix" --manifest-path "$manifest" --bin "$2" --features "gallery,$1"
}

need_browser() {
    [[ -n ${CHROMIUM:-} ]] || command -v chromium >/dev/null || need chromium
    need_node
    [[ -d web/node_modules ]] || npm install --prefix web --no-package-lock --no-audit --no-fund
}

# Fails unless two pictures differ by less than the root mean square error given third.
look_alike() {
    local difference
    difference=$(convert "$1" "$2" -alpha off -metric RMSE -compare -format '%[distortion]' info:)
    echo "${1##*/} and ${2##*/} differ by $difference, and may by $3"
    awk "BEGIN { exit !($difference < $3) }"
}
