package results

import (
	"encoding/json"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/source"
)

// FindTrace returns a trace, of a program or of a network, from the text of a
// file. The text is a bare trace, or a document. In a document it takes the result
// with the given name or, with no name, the first counterexample, or else the first
// witness.
func FindTrace(file, text, name string, ofProgram bool) (json.RawMessage, error) {
	var bare struct{ Runs, Steps json.RawMessage }
	if json.Unmarshal([]byte(text), &bare) == nil && (ofProgram && bare.Runs != nil || !ofProgram && bare.Steps != nil) {
		return json.RawMessage(text), nil
	}
	d, err := Parse(file, text)
	if err != nil {
		return nil, err
	}
	var witness json.RawMessage
	var names []string
	for _, e := range d.Results {
		if e.Trace == nil || (e.Cycle != "") != ofProgram {
			continue
		}
		if e.Name == name || name == "" && e.Verdict != ctl.Holds {
			return e.Trace, nil
		}
		if names = append(names, e.Name); name == "" && witness == nil {
			witness = e.Trace
		}
	}
	switch at := (source.Pos{File: file}); {
	case witness != nil:
		return witness, nil
	case name != "":
		return nil, source.Errorf(at, "no result named %q has a trace%s", name, source.Suggest(name, names))
	default:
		return nil, source.Errorf(at, "no result has a trace for this kind of model")
	}
}
