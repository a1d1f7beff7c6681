package source

import (
	"cmp"
	"slices"
	"strings"
)

// Suggest returns `; did you mean "x"?` for the known names nearest to name,
// to be put at the end of a message, or "" if none is near.
func Suggest(name string, known []string) string {
	const longest, most = 200, 3
	want := []rune(strings.ToLower(name))
	if len(want) > longest {
		return ""
	}
	best, limit := []string(nil), max(1, (len(want)+1)/3)
	for _, k := range known {
		have := []rune(strings.ToLower(k))
		if k == name || max(len(have)-len(want), len(want)-len(have)) > limit {
			continue
		}
		switch d := distance(want, have); cmp.Compare(d, limit) {
		case -1:
			best, limit = []string{k}, d
		case 0:
			best = append(best, k)
		}
	}
	if len(best) == 0 {
		return ""
	}
	slices.Sort(best)
	best = slices.Compact(best)
	return `; did you mean "` + strings.Join(best[:min(most, len(best))], `" or "`) + `"?`
}

// distance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, old, row = old, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			replace := old[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(replace, old[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
