package results

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc"
)

// DecodeTrace returns the entry's trace as a *plc.Trace or a *ctl.Trace.
func (e Entry) DecodeTrace() (fmt.Stringer, error) {
	var trace fmt.Stringer = &ctl.Trace{}
	if e.Cycle != "" {
		trace = &plc.Trace{}
	}
	if err := json.Unmarshal(e.Trace, trace); err != nil {
		return nil, fmt.Errorf("the trace of %q cannot be read: %w", e.Name, err)
	}
	return trace, nil
}

// Answer returns the values that a query asked for, or "" if it asked for none.
func (e Entry) Answer() string {
	var values []string
	bounds := e.Bounds
	if bounds == nil && e.Bound != nil {
		bounds = []ctl.Bound{*e.Bound}
	}
	for _, b := range bounds {
		if b.Strict && b.Value != ctl.Unbounded {
			values = append(values, b.Value.String()+" (approached, never reached)")
		} else {
			values = append(values, b.Value.String())
		}
	}
	if e.Ranges != nil {
		values = nil
		for _, item := range e.Ranges {
			values = append(values, fmt.Sprint(item))
		}
	}
	return strings.Join(values, ", ")
}
