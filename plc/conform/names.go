package conform

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// address returns where a signal is wired, or "".
func address(e end) string {
	if v := e.whole(); v != nil && v.Address != "" {
		return v.Address
	}
	return ""
}

// spellings returns the ways to write the address of an input, an output or a
// flag: that of IEC 61131-3, such as "%IX0.1", and that of STEP 7, such as "I0.1".
// It returns nil for any other text.
func spellings(address string) []string {
	text := strings.TrimPrefix(strings.ToUpper(strings.ReplaceAll(address, " ", "")), "%")
	digit := strings.IndexAny(text, "0123456789")
	if digit < 1 || digit > 2 || !strings.Contains("IQM", text[:1]) || !strings.Contains("XBWDL", text[1:digit]) {
		return nil
	}
	area, size, number := text[:1], text[1:digit], text[digit:]
	return []string{"%" + area + cmp.Or(size, "X") + number, area + strings.TrimPrefix(size, "X") + number}
}

// ReadMap reads a file for Options.Map. Each line has a name of the specification
// and then that of the implementation, with "=", a comma, a semicolon or a tab
// between them. A line that begins with "#" is a comment.
func ReadMap(path string) (map[string]string, error) {
	text, err := source.ReadText(path)
	if err != nil {
		return nil, err
	}
	return parseMap(path, text)
}

func parseMap(file, text string) (map[string]string, error) {
	names, at := map[string]string{}, source.Pos{File: file, Column: 1}
	for line := range strings.Lines(text) {
		at.Line++
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		from, to, err := splitPair(line)
		if err != nil {
			return nil, source.Errorf(at, "%v", err)
		}
		if _, twice := names[from]; twice {
			return nil, source.Errorf(at, "%s is mapped twice", from)
		}
		names[from] = to
	}
	return names, nil
}

// splitPair tries the comma last, since the name of an array's element may have one.
func splitPair(line string) (from, to string, err error) {
	const padding = " \t\""
	for _, separator := range []string{"=", "\t", ";", ","} {
		if from, to, _ = strings.Cut(line, separator); strings.Count(line, separator) == 1 {
			if from, to = strings.Trim(from, padding), strings.Trim(to, padding); from != "" && to != "" {
				return from, to, nil
			}
		}
	}
	return "", "", fmt.Errorf("%q is not a pair of names such as Start=PB1", line)
}
