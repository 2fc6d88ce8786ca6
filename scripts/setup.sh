# shellcheck shell=bash
# Sourced by the other scripts: finds or installs what Sward needs on Debian 12, and exports where it is.
#
# Packages are installed with apt when we are root or sudo works. Otherwise, or with SWARD_NO_SUDO=1,
# they are unpacked into the cache folder, which takes no privileges.

cache=${SWARD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/sward}
unpacked=$cache/root
triplet=$(uname -m)-linux-gnu

say() { printf 'sward: %s\n' "$*" >&2; }
die() { say "$*"; exit 1; }

# apt-get on package lists of our own, for downloads alone.
own_apt() {
    local options=(-qq -o "Dir::State::Lists=$cache/apt/lists" -o "Dir::Cache=$cache/apt"
        -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)")
    if [ -z "${own_lists_are_fresh:-}" ]; then
        mkdir -p "$cache/apt/lists/partial" "$cache/apt/archives/partial"
        # One dead third-party source fails the update; the download that follows says if it matters.
        apt-get "${options[@]}" update >"$cache/apt/update.log" 2>&1 || true
        own_lists_are_fresh=1
    fi
    apt-get "${options[@]}" "$@" || die "apt-get $* failed; see $cache/apt/update.log"
}

# Unpacks into FOLDER the named packages, without their dependencies.
unpack_only() {
    local folder=$1 deb
    shift
    rm -rf "$folder"
    mkdir -p "$folder"
    pushd "$folder" >/dev/null || exit
    own_apt download "$@"
    for deb in *.deb; do dpkg -x "$deb" . && rm "$deb"; done
    popd >/dev/null || exit
}

unpack_with_dependencies() {
    local deb
    own_apt install --yes --download-only --no-install-recommends "$@" >/dev/null
    mkdir -p "$unpacked/.have"
    for deb in "$cache"/apt/archives/*.deb; do
        dpkg -x "$deb" "$unpacked"
        touch "$unpacked/.have/$(dpkg-deb --field "$deb" Package)"
        rm "$deb"
    done
}

can_sudo() {
    [ -z "${SWARD_NO_SUDO:-}" ] && command -v sudo >/dev/null &&
        { sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; }
}

# Gets those of the named Debian packages that are missing.
need_packages() {
    local package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        say "this is not Debian, so nothing is installed; Sward expects the likes of: $*"
        return
    fi
    for package; do
        [[ $(dpkg-query -W -f '${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
            [ -e "$unpacked/.have/$package" ] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        say "missing Debian packages: ${missing[*]}"
        if [ "$(id -u)" = 0 ] || { can_sudo && as_root=(sudo); }; then
            say "installing them with apt"
            "${as_root[@]}" apt-get -qq update || true
            "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
                apt-get -qq install --yes --no-install-recommends "${missing[@]}" >/dev/null
        else
            say "not root: unpacking them into $unpacked"
            unpack_with_dependencies "${missing[@]}"
        fi
    fi
    [ ! -d "$unpacked" ] || use_unpacked
}

# Points the loaders, the compiler and the X server at the unpacked packages.
use_unpacked() {
    local manifest link tool
    [[ $PATH == *"$unpacked/usr/bin"* ]] || {
        export PATH=$cache/bin:$PATH:$unpacked/usr/bin
        export LD_LIBRARY_PATH=$unpacked/usr/lib/$triplet:$unpacked/lib/$triplet${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
        export XDG_DATA_DIRS=${XDG_DATA_DIRS:-/usr/local/share:/usr/share}:$unpacked/usr/share
    }
    mkdir -p "$cache/bin"
    for manifest in "$unpacked"/usr/share/vulkan/*/*.json; do
        [ ! -e "$manifest" ] || sed -i "s|\"/usr/lib/|\"$unpacked/usr/lib/|" "$manifest"
    done
    if [ -e "$unpacked/usr/bin/gcc" ]; then
        # libc's linker script and links name absolute paths.
        [ ! -e "$unpacked/usr/lib/$triplet/libc.so" ] ||
            sed -i -E "s| (/usr/lib/$triplet/[^ ]+\.a)| $unpacked\1|g" "$unpacked/usr/lib/$triplet"/lib[cm].so
        while read -r link; do
            tool=$(basename "$(readlink "$link")")
            for tool in {"/usr/lib/$triplet","/lib/$triplet"}/"$tool"; do
                [ ! -e "$tool" ] || ln -sf "$tool" "$link"
            done
        done < <(find "$unpacked/usr/lib" -name '*.so' -xtype l)
        ln -sf "$unpacked/usr/bin/gcc" "$cache/bin/cc"
        export LIBRARY_PATH=$unpacked/usr/lib/$triplet
        export CPATH=$unpacked/usr/include:$unpacked/usr/include/$triplet
    fi
    [ ! -d "$unpacked/usr/lib/python3" ] ||
        export PYTHONPATH=$unpacked/usr/lib/python3/dist-packages${PYTHONPATH:+:$PYTHONPATH}
    [ ! -d "$unpacked/usr/share/X11/xkb" ] || export XKB_CONFIG_ROOT=$unpacked/usr/share/X11/xkb
    [ ! -d "$unpacked/usr/share/X11/locale" ] || export XLOCALEDIR=$unpacked/usr/share/X11/locale
    if [ -e "$unpacked/usr/bin/Xvfb" ] && [ ! -e "$cache/bin/Xvfb" ]; then
        # Xvfb runs xkbcomp from a folder that is compiled in. With that string empty it searches PATH.
        LC_ALL=C sed 's|\x00/usr/bin\x00|\x00\x00usr/bin\x00|' "$unpacked/usr/bin/Xvfb" >"$cache/bin/Xvfb.real"
        printf '#!/bin/sh\nexec "%s" -xkbdir "%s" "$@"\n' \
            "$cache/bin/Xvfb.real" "${XKB_CONFIG_ROOT:-/usr/share/X11/xkb}" >"$cache/bin/Xvfb"
        chmod +x "$cache/bin/Xvfb" "$cache/bin/Xvfb.real"
    fi
}

need_rust() {
    command -v cargo >/dev/null || export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    if ! command -v cargo >/dev/null; then
        need_packages curl ca-certificates
        say "installing Rust with rustup, into ~/.rustup and ~/.cargo"
        [ -e /etc/ssl/certs/ca-certificates.crt ] || {
            cat "$unpacked"/usr/share/ca-certificates/mozilla/*.crt >"$cache/certificates.pem"
            export SSL_CERT_FILE=$cache/certificates.pem CARGO_HTTP_CAINFO=$cache/certificates.pem
        }
        curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path ||
            die "rustup failed; install Rust from https://rustup.rs and run this again"
    fi
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    found=$(rustc --version | cut -d' ' -f2)
    printf '%s\n' "$wanted" "$found" | sort --version-sort --check=quiet ||
        die "Rust $found is too old: Sward needs $wanted. Run 'rustup update', or see https://rustup.rs"
}

# Debian 12's libshaderc.so does not link, and without any library the shaderc crate spends a quarter
# of an hour building one. Debian's static libraries, merged into one, work. They are unpacked and not
# installed, so that the broken library is not left for other builds to find.
need_shaderc() {
    [ -z "${SHADERC_LIB_DIR:-}${VULKAN_SDK:-}" ] && command -v dpkg >/dev/null || return 0
    local folder=$cache/shaderc name part
    if [ ! -e "$folder/libshaderc_combined.a" ]; then
        say "unpacking libshaderc-dev, glslang-dev and spirv-tools into $folder"
        unpack_only "$folder/parts" libshaderc-dev glslang-dev spirv-tools
        (
            cd "$folder/parts/usr/lib/$triplet" || exit
            {
                echo "create merged.a"
                for name in shaderc_combined glslang MachineIndependent GenericCodeGen OSDependent \
                    OGLCompiler SPIRV HLSL SPIRV-Tools-opt SPIRV-Tools; do
                    part=lib$name.a
                    [ ! -e "$part" ] || echo "addlib $part"
                done
                printf 'save\nend\n'
            } | ar -M
            mv merged.a "$folder/libshaderc_combined.a"
        )
        rm -rf "$folder/parts"
        # Cargo does not notice that the variable below has changed.
        [ ! -d target ] || { cargo clean -q -p shaderc-sys && cargo clean -q --release -p shaderc-sys; }
    fi
    export SHADERC_LIB_DIR=$folder
}

# SwiftShader and a current validation layer, both of which come with Chromium. Neither is installed.
need_second_driver() {
    local folder=$cache/chromium libraries=$cache/chromium/usr/lib/chromium
    if [ ! -e "$folder/layer/validation.json" ]; then
        say "unpacking chromium-common, for SwiftShader and a current validation layer, into $folder"
        unpack_only "$folder" chromium-common
        mkdir "$folder/layer"
        cat >"$folder/layer/validation.json" <<JSON
{"file_format_version": "1.2.0", "layer": {
    "name": "VK_LAYER_KHRONOS_validation", "type": "GLOBAL", "description": "Khronos validation",
    "library_path": "$libraries/libVkLayer_khronos_validation.so",
    "api_version": "1.4.0", "implementation_version": "1",
    "instance_extensions": [
        {"name": "VK_EXT_debug_utils", "spec_version": "2"},
        {"name": "VK_EXT_layer_settings", "spec_version": "2"}]}}
JSON
        sed -i 's/"api_version": "[0-9.]*"/"api_version": "1.3.0"/' "$libraries/vk_swiftshader_icd.json"
    fi
    export SWARD_SWIFTSHADER=$libraries/vk_swiftshader_icd.json SWARD_CURRENT_LAYER=$folder/layer
}

# Today's lavapipe and validation layer, from conda-forge. Fails without micromamba.
need_todays_mesa() {
    export SWARD_TODAYS_MESA=$cache/mesa
    [ ! -e "$SWARD_TODAYS_MESA/.complete" ] || return 0
    command -v micromamba >/dev/null || return 1
    say "installing conda-forge's lavapipe and validation layer into $SWARD_TODAYS_MESA"
    rm -rf "$SWARD_TODAYS_MESA"
    micromamba create --quiet --yes --prefix "$SWARD_TODAYS_MESA" --override-channels -c conda-forge \
        'mesa-lavapipe>=26.2' 'vulkan-validation-layers>=1.4.341' >/dev/null || die "micromamba failed"
    touch "$SWARD_TODAYS_MESA/.complete"
}

windows_target=x86_64-pc-windows-gnu

# MinGW, Wine, and Rust's library for Windows. Fails if rustup cannot provide that.
need_windows() {
    [ -d "$(rustc --print target-libdir --target $windows_target)" ] || {
        say "installing Rust's library for $windows_target with rustup"
        rustup target add $windows_target
    } || return 1
    need_packages g++-mingw-w64-x86-64-win32 wine wine64
}

# Everything that building and running the demo takes, and any further packages named.
set_up() {
    need_packages g++ libvulkan1 mesa-vulkan-drivers "$@"
    need_rust
    need_shaderc
}

window_packages=(libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)

# Makes $2 a git repository of the files in $1 as they stand, committed or not.
copy_to_repository() {
    mkdir "$2"
    tar -c -C "$1" --exclude=target --exclude=./.git . | tar -x -C "$2"
    git -C "$2" init --quiet
    git -C "$2" add --all
    git -C "$2" -c user.name=sward -c user.email= -c commit.gpgsign=false commit --quiet -m sward
}
