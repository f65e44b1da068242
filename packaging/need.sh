#!/bin/sh
# need.sh SET...: installs those Debian packages of the sets that are missing, and says so first.
set -eu

build="make gcc libc6-dev libncurses-dev libserialport-dev libinih-dev libpng-dev libjpeg-dev"
build="$build zlib1g-dev libtelnet-dev libjansson-dev libtiff-dev"
run="poppler-utils" # to read a PDF
firmware="gcc-avr avr-libc binutils-avr sdcc"
test="$run libcmocka-dev libvterm-dev libz80ex-dev libsimavr-dev libelf-dev"
test="$test pkgconf python3 zsh dpkg-dev sigrok-cli"
network="python3-torch python3-opencv python3-cairo hershey-fonts-data fonts-dejavu"
network="$network fonts-freefont-ttf fonts-liberation2 fonts-urw-base35"
packages=
for set in "$@"; do
    case $set in
    build) more=$build ;;
    run) more="$build $run" ;;
    firmware) more=$firmware ;;
    test | conformance) more="$build $firmware $test" ;;
    format) more="clang-format" ;;
    lint) more="$build $firmware $test clang-format clang-tidy mypy python3-numpy python3-cairo" ;;
    network) more="$network" ;;
    bench) more="$build $firmware $test socat" ;;
    fuzz) more="$build $firmware $test clang libclang-rt-dev llvm" ;;
    deb) more="$build $firmware dpkg-dev" ;;
    pictures) more="$build tmux" ;;
    *) echo "need.sh: no package set named $set" >&2 && exit 2 ;;
    esac
    packages="$packages $more"
done
[ -n "$packages" ] || exit 0

# Elsewhere than on Debian, the compiler names what is missing.
command -v dpkg-query >/dev/null || exit 0

# Make runs several sets at once, and apt takes one caller at a time.
exec 9<"$0"
flock 9

# shellcheck disable=SC2086
present=$(dpkg-query -W -f '<${db:Status-Status} ${Package}>' $packages 2>/dev/null || true)
missing=
for package in $packages; do
    case "$present$missing " in
    *"<installed $package>"* | *" $package "*) ;;
    *) missing="$missing $package" ;;
    esac
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" -eq 0 ] || sudo="sudo "
install="apt-get install -y --no-install-recommends$missing"
echo "Some packages are missing. This will run:"
echo "  ${sudo}apt-get update"
echo "  $sudo$install"

give_up() {
    echo "$1 Run these as root, then try again:" >&2
    printf '  %s\n' "apt-get update" "$install" >&2
    exit 1
}

if [ -n "$sudo" ]; then
    command -v sudo >/dev/null || give_up "There is no sudo here."
    sudo true 9<&- || give_up "sudo refused."
fi
# One source that is out of reach fails the update, though the others may have all that is needed.
$sudo apt-get update 9<&- || echo "The update failed. Trying with the lists that are there." >&2
# shellcheck disable=SC2086
${sudo}env DEBIAN_FRONTEND=noninteractive $install 9<&- || give_up "The installation failed."
