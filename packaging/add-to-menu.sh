#!/bin/sh
# Adds the application in this folder to your desktop's menu. Run it again if you move the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}

for icon in "$here"/icons/*.png; do
    side=$(basename "$icon" .png)
    install -D -m 644 "$icon" "$data/icons/hicolor/${side}x$side/apps/restorer.png"
done
mkdir -p "$data/applications"
# A desktop entry escapes twice: once as a quoted argument, and once as a string.
quoted=$(printf '%s' "$here/restorer" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
    grep -v '^Exec=' "$here/restorer.desktop"
    printf 'Exec="%s" %%f\n' "$quoted"
} > "$data/applications/restorer.desktop"
echo "Restorer is in your menu; to remove it, delete $data/applications/restorer.desktop."
