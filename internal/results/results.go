// Package results is the file format of results: what --json prints, how work is
// split into shards, and how those are joined again.
package results

import (
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/source"
)

// Format is the version of the format that this package writes. A later version
// may add fields, and keeps the number as long as it only does that.
const Format = 1

// Document is a file of results.
type Document struct {
	Format  int     `json:"format"`
	Shard   *Shard  `json:"shard,omitempty"`
	Results []Entry `json:"results"`
}

// Entry is one result, on a network or on a PLC program.
type Entry struct {
	ctl.Outcome
	Ranges [][]ctl.Range `json:"ranges,omitempty"`
	// Model is the file that was checked, as the command line named it.
	Model string `json:"model,omitempty"`
	// Cycle is set for a PLC program, and says that Trace is a plc.Trace. Otherwise
	// it is a ctl.Trace.
	Cycle string `json:"cycle,omitempty"`
	// InferredInputs are the variables that were taken as inputs because nothing
	// writes them.
	InferredInputs []string        `json:"inferred_inputs,omitempty"`
	Trace          json.RawMessage `json:"trace,omitempty"`
}

// Write prints a document, or another object of the format, as JSON.
func Write[T any](w io.Writer, document T) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	return e.Encode(document)
}

// Parse reads the text of a document.
func Parse(name, text string) (*Document, error) {
	var d Document
	if err := json.Unmarshal([]byte(text), &d); err != nil {
		offset := int64(0)
		if e, ok := errors.AsType[*json.SyntaxError](err); ok {
			offset = e.Offset
		} else if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			offset = e.Offset
		}
		before := text[:min(offset, int64(len(text)))]
		at := source.Pos{File: name, Line: 1 + strings.Count(before, "\n"), Column: max(1, len(before)-1-strings.LastIndexByte(before, '\n'))}
		return nil, source.Errorf(at, "not a file of results: %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	at := source.Pos{File: name}
	switch {
	case d.Format > Format:
		return nil, source.Errorf(at, "the results have format %d, from a later version of tempozone; this one reads format %d", d.Format, Format)
	case d.Format < 1 || d.Results == nil:
		return nil, source.Errorf(at, `not a file of results: "format" or "results" is missing`)
	}
	for i, e := range d.Results {
		if _, known := severity[e.Verdict]; !known {
			return nil, source.Errorf(at, "result %d has the unknown verdict %q", i+1, e.Verdict)
		}
	}
	return &d, nil
}

// ReadFile reads a document.
func ReadFile(path string) (*Document, error) {
	text, err := source.ReadText(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// severity orders the verdicts by which decides the exit status.
var severity = map[ctl.Verdict]struct{ rank, status int }{
	ctl.Holds: {0, 0}, ctl.Unknown: {1, 3}, ctl.Fails: {2, 1}, ctl.Unsupported: {3, 2}, ctl.Error: {3, 2},
}

// ExitStatus returns 2 if a result is unsupported or an error, or else 1 if one
// fails, or else 3 if one is unknown, or else 0.
func ExitStatus(entries []Entry) int {
	worst := severity[ctl.Holds]
	for _, e := range entries {
		if s := severity[e.Verdict]; s.rank > worst.rank {
			worst = s
		}
	}
	return worst.status
}
