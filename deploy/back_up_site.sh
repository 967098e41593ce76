#!/bin/sh
# Packs one site into an archive: back_up_site.sh SITE_FOLDER ARCHIVE.tar.gz
# It takes the site's turn, so it waits for a run to end, and no run starts meanwhile.
set -eu
site=$1
archive=$2
test -f "$site/site.toml" || { echo "$site has no site.toml, so it is not a site." >&2; exit 2; }
mkdir -p "$site/.slotting"
flock "$site/.slotting/writer.lock" tar --create --gzip --file "$archive.part" --exclude ./.slotting --directory "$site" .
mv "$archive.part" "$archive"
