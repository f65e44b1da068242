#!/bin/sh
# deb.sh FOLDER VERSION: packs the tree in FOLDER/debian/jogdeck, and puts the package beside
# FOLDER. The maintainer and the date are the last commit's, unless MAINTAINER and
# SOURCE_DATE_EPOCH give them.
set -eu
umask 022
version=$2
maintainer=${MAINTAINER:-$(git log -1 --format='%an <%ae>' 2>/dev/null)} || {
    echo "git names no author here: make deb MAINTAINER='Name <address>'" >&2
    exit 1
}
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH
architecture=$(dpkg --print-architecture)
package=jogdeck_${version}_$architecture.deb
beside=$(dirname "$1")

cd "$1/debian/jogdeck"
strip --remove-section=.comment --remove-section=.note usr/bin/jogdeck
printf 'jogdeck (%s) unstable; urgency=medium\n\n  * Built from the source tree.\n\n -- %s  %s\n' \
    "$version" "$maintainer" "$(date -uR -d "@$SOURCE_DATE_EPOCH")" >usr/share/doc/jogdeck/changelog
gzip -9n usr/share/man/man1/jogdeck.1 usr/share/doc/jogdeck/changelog
mkdir DEBIAN
find usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums
find . -type d -exec chmod 00755 {} +

# dpkg-shlibdeps works only in what looks like a source package.
cd ../..
printf 'Source: jogdeck\n\nPackage: jogdeck\nArchitecture: any\n' >debian/control
libraries=$(dpkg-shlibdeps -O debian/jogdeck/usr/bin/jogdeck)

cat >debian/jogdeck/DEBIAN/control <<END
Package: jogdeck
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk --apparent-size debian/jogdeck/usr | cut -f 1)
Depends: ${libraries#shlibs:Depends=}
Recommends: libtiff6, poppler-utils
Suggests: avrdude, libjansson-dev, ncurses-term
Section: electronics
Priority: optional
Description: terminal control panel for stepper machines
 Jogs a Grbl router or a restored controller of the 1980s, debugs its programs,
 and scans, drills, cuts and turns, over a serial port. Each machine has a
 built-in simulator. The firmware images for those that need one are included.
END
dpkg-deb --root-owner-group --build debian/jogdeck "../$package" >/dev/null
echo "built $beside/$package"
