// Package corpus gives tests the reference cases and corpora, which are kept
// outside the repository in the folder that TEMPOZONE_CORPUS names.
package corpus

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Path returns the path of a file such as "corpus/tck/expected.tsv", and skips
// the test if there is no reference folder.
func Path(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("TEMPOZONE_CORPUS")
	if root == "" {
		t.Skip("TEMPOZONE_CORPUS is not set")
	}
	return filepath.Join(append([]string{root}, elem...)...)
}

// Table returns the rows of a tab-separated file, each keyed by the header.
func Table(t testing.TB, elem ...string) []map[string]string {
	t.Helper()
	data, err := os.ReadFile(Path(t, elem...))
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(strings.TrimRight(string(data), "\n"), "\n")
	header := strings.Split(lines[0], "\t")
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range strings.SplitN(line, "\t", len(header)) {
			row[header[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}
