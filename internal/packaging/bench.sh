#!/bin/sh
# Times rollcall beside its peers on the sets of docs/performance.md.
set -eu
sh .ci/install rhash hashdeep b3sum libtiff-tools
# The cold reads and the copies need a real disk, which the temporary folder may not be.
mkdir -p .tools
work=$(mktemp -d "$PWD/.tools/bench.XXXXXX")
trap 'rm -rf "$work"' EXIT
go build -o "$work/mksample" ./internal/sampledrive/mksample

# race SET PEERS prints the table of races, and removes the set.
race() {
	sync
	printf '\n== The %s set ==\n' "$1"
	bin/rollcall bench "$work/$1" --peers="$2" --time 1s --scratch "$work" ${SIGNATURES:+--signatures "$SIGNATURES"} >"$work/page"
	sed -n '/^AGAINST OTHER PROGRAMS/,/^$/p' "$work/page" | grep .
	rm -r "${work:?}/$1"
}

# compress SET PAGES OPTIONS... has libtiff write the pages, in its usual strips of 8 KiB.
compress() {
	set=$1 pages=$2
	shift 2
	mkdir "$work/$set"
	find "$work/$pages" -type f -printf '%f\n' | xargs -P"$(nproc)" -I{} tiffcp "$@" "$work/$pages/roll_001/{}" "$work/$set/{}"
}

"$work/mksample" -rolls 4 -frames 24 "$work/large"
race large rhash,b3sum,hashdeep,cp,dd
"$work/mksample" -rolls 20 -frames 1000 -width 128 -height 128 "$work/small"
race small hashdeep,cp

"$work/mksample" -rolls 1 -frames 96 -film 1 "$work/bitonal"
compress group4 bitonal -c g4
race group4 tiffinfo
"$work/mksample" -rolls 1 -frames 48 -film 8 "$work/grey"
compress lzw grey -c lzw
race lzw tiffinfo
compress deflate grey -c zip
race deflate tiffinfo
compress deflate-predictor grey -c zip:2
race deflate-predictor tiffinfo
