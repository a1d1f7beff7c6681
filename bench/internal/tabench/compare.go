package tabench

import (
	"context"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/outfile"
)

// structural is the reductions that the plain runs go without.
var structural = []string{"symmetry", "por"}

// row is all that is measured on one model.
type row struct {
	name string
	// ours has the default flags. The plain runs have no structural reduction.
	ours, plainOne, plainTwo figure
	best, covreach           figure // TChecker's
}

type comparison struct {
	*session
	peer, svg   string
	depthFirst  *regexp.Regexp
	first, last int
}

// Compare times each model, and prints how the times and the memory compare.
func Compare(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	c := &comparison{session: newSession(ctx, "automata", 10*time.Minute, stdout, stderr), depthFirst: new(regexp.Regexp)}
	c.flags.StringVar(&c.peer, "tck-reach", "", "TChecker's `command`, to time beside ours")
	c.flags.StringVar(&c.svg, "svg", "", "plot the times in this `file`")
	c.flags.TextVar(c.depthFirst, "depth-first", regexp.MustCompile("fddi"), "covreach searches the models that match this `regexp` depth-first")
	c.flags.IntVar(&c.first, "scale-from", 9, "the fewest processes of Fischer's protocol in the series on scaling")
	c.flags.IntVar(&c.last, "scale-to", 13, "the most; 0 leaves the series out")
	return c.run(args, c.compare)
}

func (c *comparison) compare(models []model) error {
	var rows, series []row
	for _, m := range models {
		r, err := c.measureAll(m)
		if err != nil {
			return err
		}
		rows = append(rows, r)
	}
	for n := c.first; n <= c.last; n++ {
		m, err := c.fischer(n)
		if err != nil {
			return err
		}
		m.name = "generated " + m.name
		r, err := c.measurePlain(m)
		if err != nil {
			return err
		}
		series = append(series, r)
	}
	writeReport(c.out, rows, series)
	if c.svg == "" {
		return nil
	}
	return outfile.Write(c.svg, func(w io.Writer) error { return writePlot(w, rows) })
}

func (c *comparison) measurePlain(m model) (r row, err error) {
	r.name = m.name
	if r.plainOne, err = c.tempozone(m, "plain, 1 worker", "--reduce", allBut(structural...), "--workers", "1"); err != nil {
		return r, err
	}
	r.plainTwo, err = c.tempozone(m, "plain, 2 workers", "--reduce", allBut(structural...), "--workers", "2")
	return r, err
}

func (c *comparison) measureAll(m model) (r row, err error) {
	if r, err = c.measurePlain(m); err != nil {
		return r, err
	}
	if r.ours, err = c.tempozone(m, "default"); err != nil {
		return r, err
	}
	if c.peer != "" && m.labels != "" {
		if r.best, r.covreach, err = c.measurePeer(m); err != nil {
			return r, err
		}
	}
	for _, f := range []figure{r.plainOne, r.plainTwo, r.best, r.covreach} {
		if f.finished && r.ours.finished && f.holds != r.ours.holds {
			return r, fmt.Errorf("the runs on %s differ in their verdicts", m.name)
		}
	}
	return r, nil
}

func (c *comparison) measurePeer(m model) (best, covreach figure, err error) {
	run := func(flags []string) (figure, error) {
		return c.measure(m, "tck-reach "+strings.Join(flags, " "), readTChecker, c.peer, append(slices.Clip(flags), "-l", m.labels, m.path)...)
	}
	flags := []string{"-a", "covreach", "-s", "bfs"}
	if c.depthFirst.MatchString(m.name) {
		flags[3] = "dfs"
	}
	if covreach, err = run(flags); err != nil || len(m.best) == 0 || slices.Equal(flags, m.best) {
		return covreach, covreach, err
	}
	best, err = run(m.best)
	return best, covreach, err
}

// Reductions prints the states, time and memory of each model with all
// reductions, with each one off, and with none.
func Reductions(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	s := newSession(ctx, "reductions", 10*time.Second, stdout, stderr)
	return s.run(args, func(models []model) error {
		settings := [][2]string{{"all", "all"}}
		for _, name := range (ctl.Reductions{}).Names() {
			settings = append(settings, [2]string{"without " + name, allBut(name)})
		}
		t := newTable(s.out, "model", "reductions", "stored", "seconds", "MB")
		for _, m := range models {
			for _, setting := range append(settings, [2]string{"none", "none"}) {
				f, err := s.tempozone(m, setting[0], "--reduce", setting[1])
				if err != nil {
					return err
				}
				t.add(m.name, setting[0], f.states(), f.time(), f.memory())
			}
		}
		t.end()
		return nil
	})
}
