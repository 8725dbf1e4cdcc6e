#!/bin/sh
# Prints the first fenced block of a language in a docs page, so that tests run the very example that it shows.
# Usage: doc-block.sh PAGE LANGUAGE
set -eu
awk -v fence="\`\`\`$2" 'inside && $0 == "```" { exit } inside { print } $0 == fence { inside = 1 } END { exit !inside }' "$1"
