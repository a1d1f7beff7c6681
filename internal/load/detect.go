package load

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

type format int

const (
	unknownFormat format = iota
	uppaalFormat
	tckFormat
	stFormat
	plcopenFormat
	ldmicroFormat
	stlFormat
	cellFormat
)

var extensions = map[string]format{
	".xta": uppaalFormat, ".ta": uppaalFormat, ".tck": tckFormat, ".ld": ldmicroFormat, ".awl": stlFormat, ".stl": stlFormat,
	".st": stFormat, ".scl": stFormat, ".iecst": stFormat, ".il": stFormat, ".sfc": stFormat, ".yaml": cellFormat, ".yml": cellFormat,
}

// detect goes by what marks a format beyond doubt, then by the extension, and
// then by what is typical of a format.
func detect(path, text string) format {
	head := strings.TrimSpace(text)
	switch {
	case strings.HasPrefix(head, "<"):
		if nta := strings.Index(head, "<nta"); nta >= 0 && !strings.Contains(head[:nta], "<project") {
			return uppaalFormat
		}
		if strings.Contains(head, "project") {
			return plcopenFormat
		}
		return unknownFormat
	case strings.HasPrefix(head, "LDmicro"):
		return ldmicroFormat
	}
	if f, known := extensions[strings.ToLower(filepath.Ext(path))]; known {
		return f
	}
	for _, sign := range []struct {
		pattern string
		format  format
	}{
		{`(?m)^\s*system\s*:`, tckFormat},
		{`(?mi)^\s*(END_ORGANIZATION_BLOCK|NETWORK)\b`, stlFormat},
		{`(?i)\bEND_(PROGRAM|FUNCTION_BLOCK)\b`, stFormat},
		{`(?s)\bprocess\s+\w+.*\bsystem\s+\w`, uppaalFormat},
	} {
		if regexp.MustCompile(sign.pattern).MatchString(text) {
			return sign.format
		}
	}
	return unknownFormat
}

// IsQueryFile reports whether a file that follows a model on the command line
// holds queries, rather than another model.
func IsQueryFile(path string) bool {
	switch ext := strings.ToLower(filepath.Ext(path)); {
	case ext == ".q":
		return true
	case ext == ".xml", extensions[ext] != unknownFormat:
		return false
	}
	text, err := source.ReadText(path)
	return err != nil || detect(path, text) == unknownFormat
}
