# Sourced by the other scripts: moves to the repository's root, and installs what is missing.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
target=${CARGO_TARGET_DIR:-$root/target}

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

# A linker, and a Vulkan driver: Mesa's has a software device for machines without a GPU.
need_gpu() {
    need gcc libc6-dev libvulkan1
    compgen -G '/usr/share/vulkan/icd.d/*.json' >/dev/null || compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null ||
        need mesa-vulkan-drivers
}

need_window() {
    need_gpu
    need libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0 libxrandr2
}

# Runs a command on a display of its own, which is the size of Bevy's default window.
on_virtual_display() {
    need mesa-vulkan-drivers xvfb xauth
    XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-/tmp} xvfb-run --auto-servernum --server-args '-noreset -screen 0 1280x720x24' "$@"
}
