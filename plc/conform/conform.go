// Package conform checks that an implementation does what its specification does.
//
// The specification is a [plc.Program] in any language. [Check] compares it with
// another program: both get the same inputs and scan times, and each output is
// compared at the end of each scan. The answer is a proof for every sequence of
// inputs and every timing, or a run in which the two differ.
//
// Where the implementation cannot be read, it can still be watched. [CheckLog]
// decides whether the specification explains a recording of it, and [Test] drives
// it as a black [Box]. Both take into account every timing of the scans that the
// cycle allows, so that they blame no implementation which some timing explains.
package conform

import (
	"context"
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// Options configures a comparison. With the zero value, every input and output
// must have a partner of the same name or address, and outputs must be equal.
type Options struct {
	plc.Options
	// Tolerance lets an output's edge come up to this much early or late.
	Tolerance time.Duration
	// Headstart is how long the PLC may have been running, with the inputs that it
	// has at first, before a log or a test begins. Check does not use it.
	Headstart time.Duration
	// Map gives the implementation's name for a name of the specification.
	Map map[string]string
	// Outputs, if not empty, names the variables of the specification to compare.
	// The other outputs then need no partner.
	Outputs []string
	// Unpaired names inputs and outputs, of either side, that are meant to have no
	// partner. Such an output is not compared. Such an input takes any value in
	// Check; in a log or a test, no compared output may depend on it.
	Unpaired []string
}

// maxTime bounds tolerances and the times in a recording, so that sums of them fit.
const maxTime = 20 * 365 * 24 * time.Hour

func checkTime(what string, d time.Duration) error {
	if d < 0 || d > maxTime {
		return fmt.Errorf("the %s must be from 0 to 20 years, not %s", what, ir.FormatDuration(d))
	}
	return nil
}

// Check decides, for each output of spec, whether impl always gives the same
// value. Each result is named after its output. The error is for a mistake in
// the programs or the options, and lists what does not pair up.
func Check(ctx context.Context, spec, impl *plc.Program, options Options) ([]plc.Result, error) {
	product, err := Join(spec, impl, options)
	if err != nil {
		return nil, err
	}
	return product.Check(ctx)
}
