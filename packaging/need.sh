#!/bin/sh
# need.sh SET: installs the Debian packages of SET that are missing, and says what it will run.
set -eu

build="make gcc libc6-dev libncurses-dev libserialport-dev libinih-dev libpng-dev libjpeg-dev"
build="$build zlib1g-dev"
firmware="gcc-avr avr-libc binutils-avr sdcc"
case $1 in
build) packages=$build ;;
firmware) packages=$firmware ;;
test) packages="$build $firmware libcmocka-dev libvterm-dev libz80ex-dev libsimavr-dev libelf-dev" ;;
lint) packages="clang-format clang-tidy" ;;
bench) packages="socat" ;;
fuzz) packages="clang libclang-rt-dev" ;;
deb) packages="dpkg-dev file" ;;
*) echo "need.sh: no package set named $1" >&2 && exit 2 ;;
esac

# Elsewhere than on Debian, the compiler names what is missing.
command -v dpkg-query >/dev/null || exit 0

# Make runs several sets at once, and apt takes one caller at a time.
exec 9<"$0"
flock 9

# shellcheck disable=SC2086
present=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' $packages 2>/dev/null || true)
missing=
for package in $packages; do
    echo "$present" | grep -qx "installed $package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" -eq 0 ] || sudo="sudo "
install="apt-get install -y --no-install-recommends$missing"
echo "Some packages are missing. This will run:"
echo "  ${sudo}apt-get update"
echo "  $sudo$install"
if [ -n "$sudo" ] && ! command -v sudo >/dev/null; then
    echo "There is no sudo here. Run those two commands as root, then try again." >&2
    exit 1
fi
${sudo}apt-get update 9<&-
# shellcheck disable=SC2086
${sudo}env DEBIAN_FRONTEND=noninteractive $install 9<&-
