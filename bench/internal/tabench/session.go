// Package tabench is the benchmark of the automata engine. It times the tempozone
// command, and TChecker's tck-reach if it is given, as whole processes.
package tabench

import (
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/outfile"
	"github.com/tempozone/tempozone/internal/source"
)

// model is a row of a list of benchmarks.
type model struct {
	name, path, query string
	labels            string   // ask TChecker the same as the query
	best              []string // TChecker's fastest flags
}

// session holds the flags that the subcommands share, and what they measured.
type session struct {
	ctx      context.Context
	out, log io.Writer
	flags    *flag.FlagSet

	command, list, only, csv string
	runs                     int
	timeout                  time.Duration

	scratch string
	records [][]string
}

func newSession(ctx context.Context, name string, timeout time.Duration, stdout, stderr io.Writer) *session {
	s := &session{ctx: ctx, out: stdout, log: stderr, flags: flag.NewFlagSet(name, flag.ContinueOnError)}
	s.flags.SetOutput(stderr)
	s.flags.Usage = func() {
		fmt.Fprint(stderr, "usage: bench [automata|reductions|plc] [flags]\n\n")
		s.flags.PrintDefaults()
	}
	if root := os.Getenv("TEMPOZONE_CORPUS"); root != "" {
		s.list = filepath.Join(root, "corpus", "tck", "bench.tsv")
	}
	s.flags.StringVar(&s.command, "tempozone", "", "the `command` to time (default: build ./cmd/tempozone)")
	s.flags.StringVar(&s.list, "list", s.list, "a tab-separated `file` with the columns file and query, and for TChecker labels and tchecker_best; with none, Fischer's protocol is generated")
	s.flags.StringVar(&s.only, "only", "", "run only the models whose names match this `regexp`")
	s.flags.StringVar(&s.csv, "csv", "", "write every measurement to this `file`")
	s.flags.IntVar(&s.runs, "runs", 5, "repeat a measurement up to so many times within ten seconds, and take the median")
	s.flags.DurationVar(&s.timeout, "timeout", timeout, "give up on a run after this time")
	return s
}

// run parses the flags, and calls measure with the models.
func (s *session) run(args []string, measure func([]model) error) (err error) {
	if err := s.flags.Parse(args); err != nil {
		return err
	}
	if s.flags.NArg() > 0 {
		return fmt.Errorf("%q is neither a subcommand nor a flag", s.flags.Arg(0))
	}
	only, err := regexp.Compile(s.only)
	if err != nil {
		return err
	}
	if s.scratch, err = os.MkdirTemp("", "tempozone-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.scratch)) }()
	models, err := s.models()
	if err != nil {
		return err
	}
	if err := s.build(); err != nil {
		return err
	}
	if err := measure(slices.DeleteFunc(models, func(m model) bool { return !only.MatchString(m.name) })); err != nil || s.csv == "" {
		return err
	}
	header := []string{"model", "run", "seconds", "peak_bytes", "stored_states", "finished"}
	return outfile.Write(s.csv, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(append([][]string{header}, s.records...)) })
}

func (s *session) build() error {
	if s.command != "" {
		return nil
	}
	s.command = filepath.Join(s.scratch, "tempozone.exe")
	build := exec.CommandContext(s.ctx, "go", "build", "-o", s.command, "github.com/tempozone/tempozone/cmd/tempozone")
	build.Stderr = s.log
	return build.Run()
}

func (s *session) models() ([]model, error) {
	if s.list == "" {
		m, err := s.fischer(9)
		return []model{m}, err
	}
	text, err := source.ReadText(s.list)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimSpace(text), "\n")
	header := strings.Fields(lines[0])
	var models []model
	for i, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		cell := func(column string) string {
			if k := slices.Index(header, column); k >= 0 && k < len(cells) {
				return strings.TrimSpace(cells[k])
			}
			return ""
		}
		file := cell("file")
		if file == "" || cell("query") == "" {
			return nil, source.Errorf(source.Pos{File: s.list, Line: i + 2}, "a row needs a file and a query")
		}
		name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
		if !filepath.IsAbs(file) {
			file = filepath.Join(filepath.Dir(s.list), file)
		}
		models = append(models, model{name, file, cell("query"), cell("labels"), strings.Fields(cell("tchecker_best"))})
	}
	return models, nil
}

// fischer writes Fischer's protocol for n processes.
func (s *session) fischer(n int) (model, error) {
	text := fmt.Sprintf("system:fischer\nevent:tau\nint:1:0:%d:0:id\n", n)
	for p := 1; p <= n; p++ {
		text += strings.ReplaceAll(`process:P#
clock:1:x#
location:P#:idle{initial:}
location:P#:ask{invariant: x#<=10}
location:P#:wait
location:P#:in{labels: in#}
edge:P#:idle:ask:tau{provided: id==0 : do: x#=0}
edge:P#:ask:wait:tau{do: x#=0; id=#}
edge:P#:wait:ask:tau{provided: id==0 : do: x#=0}
edge:P#:wait:in:tau{provided: x#>10 && id==#}
edge:P#:in:idle:tau{do: id=0}
`, "#", fmt.Sprint(p))
	}
	name := fmt.Sprint("fischer-", n)
	m := model{name, filepath.Join(s.scratch, name+".tck"), "A[] not (in1 && in2)", "in1,in2", []string{"-a", "covreach", "-s", "bfs"}}
	return m, os.WriteFile(m.path, []byte(text), 0o600)
}

// allBut returns the value of --reduce that has every reduction but some.
func allBut(off ...string) string {
	on := slices.DeleteFunc(ctl.Reductions{}.Names(), func(name string) bool { return slices.Contains(off, name) })
	return strings.Join(append(on, "none"), ",")
}
