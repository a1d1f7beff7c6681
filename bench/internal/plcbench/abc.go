package plcbench

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"text/tabwriter"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aiger"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

var errTimeOut = errors.New("ABC ran out of time")

// race times each model here and in ABC, both on one core.
func (b *bench) race(ctx context.Context, names []string) error {
	if len(names) == 0 {
		names = standardNames()
	}
	dir, err := os.MkdirTemp("", "tempozone-abc")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }() // a leftover spoils no figure
	peer := &abc{command: b.abc, dir: dir}
	if err := peer.calibrate(ctx); err != nil {
		return err
	}
	limit, logSum := cmp.Or(b.options.Timeout, time.Minute), 0.0
	b.options.Timeout = 0
	out := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(out, "model\ttempozone\tABC\tdecided by ABC\tratio")
	for _, name := range names {
		ours, results, err := b.measure(ctx, name, b.options)
		if err != nil {
			return errors.Join(out.Flush(), err)
		}
		theirs, decided, err := b.timeABC(ctx, peer, name, results, limit)
		if err != nil {
			return errors.Join(out.Flush(), err)
		}
		logSum += math.Log(ratio(theirs, ours))
		fmt.Fprintf(out, "%s\t%v\t%v\t%d of %d\t%.1f\n", name, short(ours), short(theirs), decided, len(results), ratio(theirs, ours))
	}
	fmt.Fprintf(out, "geometric mean\t\t\t\t%.1f\n", math.Exp(logSum/float64(len(names))))
	return out.Flush()
}

// timeABC gives ABC one property after another, each with its cone alone, until
// they have taken limit together. It must agree with results.
func (b *bench) timeABC(ctx context.Context, peer *abc, name string, results []plc.Result, limit time.Duration) (total time.Duration, decided int, err error) {
	p, queries, err := b.load(name)
	if err != nil {
		return 0, 0, err
	}
	var cycle ir.Cycle
	cycle.Min, cycle.Max = b.options.Cycle.Gaps()
	for i, query := range queries {
		q, file := ir.QueryOf(query), new(bytes.Buffer)
		if _, err := aiger.Write(ctx, file, ir.Of(p), []*ir.Query{q}, aiger.Options{Cycle: cycle}); err != nil {
			return 0, 0, err
		}
		reached, took, err := peer.pdr(ctx, file.Bytes(), limit-total)
		switch {
		case errors.Is(err, errTimeOut):
			return limit, i, nil
		case err != nil:
			return 0, 0, err
		case (reached == (q.Kind == ir.Possibly)) != (results[i].Verdict == ctl.Holds):
			return 0, 0, fmt.Errorf("%s: ABC denies that %s %s", name, results[i].Name, results[i].Verdict)
		}
		total += took
	}
	return total, len(queries), nil
}

// abc runs Berkeley ABC. Its times leave out what it takes to start.
type abc struct {
	command, dir string
	startUp      time.Duration
}

func (a *abc) run(ctx context.Context, script string) ([]byte, time.Duration, error) {
	cmd := exec.CommandContext(ctx, a.command, "-c", script)
	cmd.Dir = a.dir
	start := time.Now()
	out, err := cmd.CombinedOutput()
	return out, time.Since(start), err
}

func (a *abc) calibrate(ctx context.Context) error {
	a.startUp = math.MaxInt64
	for range 5 {
		_, took, err := a.run(ctx, "quit")
		if err != nil {
			return fmt.Errorf("ABC cannot be run (Debian's package is berkeley-abc): %w", err)
		}
		a.startUp = min(a.startUp, took)
	}
	return nil
}

// pdr reports whether the one output of an AIGER file can become true.
func (a *abc) pdr(parent context.Context, file []byte, limit time.Duration) (reached bool, took time.Duration, err error) {
	if err := os.WriteFile(filepath.Join(a.dir, "model.aig"), file, 0o600); err != nil {
		return false, 0, err
	}
	ctx, stop := context.WithTimeout(parent, limit+a.startUp)
	defer stop()
	script := "read model.aig; pdr"
	if bytes.Equal(bytes.Fields(file)[3], []byte("0")) {
		script = "read model.aig; sat" // pdr refuses a circuit with no latches
	}
	out, took, err := a.run(ctx, script)
	has := func(text string) bool { return bytes.Contains(out, []byte(text)) }
	switch took = max(took-a.startUp, 0); {
	case parent.Err() != nil:
		return false, 0, context.Cause(parent)
	case ctx.Err() != nil:
		return false, 0, errTimeOut
	case has("Property proved") || has("UNSATISFIABLE"):
		return false, took, nil
	case has("was asserted in frame") || has("SATISFIABLE"):
		return true, took, nil
	}
	return false, 0, errors.Join(err, fmt.Errorf("ABC gave no verdict:\n%s", out))
}
