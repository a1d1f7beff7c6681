// Package ldmicro reads the ladder programs of LDmicro: .ld files of release
// 2.2 and later.
//
// A program gets the file's cycle time, and its timers count scans, as
// LDmicro's do. Names are case-sensitive. An element that depends on hardware,
// such as a UART, is named in a warning and its results are free values.
// docs/formats/ldmicro.md lists the elements.
package ldmicro

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Options says how to read a file. The zero value suits most files.
type Options struct {
	// Dialect is "ldmicro" or "" for the rules of release 5, or "ldmicro-2" for
	// those of release 2.2, whose counters do not stop at their limits.
	Dialect string
}

// ReadFile reads the program in a file.
func ReadFile(path string, opts Options) (*plc.Program, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data, opts)
}

// Read reads the program in data. Positions in it have the file name name.
func Read(name string, data []byte, opts Options) (_ *plc.Program, err error) {
	dialect := strings.ToLower(opts.Dialect)
	if dialect != "" && dialect != "ldmicro" && dialect != "ldmicro-2" {
		return nil, fmt.Errorf("the dialect of an LDmicro file is ldmicro or ldmicro-2, not %q", opts.Dialect)
	}
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	f := parse(name, text)
	f.release2 = dialect == "ldmicro-2"
	main := f.outline()
	p := emit.Build(func(b *emit.Builder) {
		l := newLadder(b, f)
		l.run(main)
		if dialect == "" {
			l.warnOfDialect()
		}
	})
	p.Name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	p.Cycle = ir.Cycle{Min: f.cycle, Max: f.cycle}
	p.CaseSensitive = true
	p.Sources = map[string]string{name: text}
	p.InferInputs()
	return ir.Wrap[plc.Program](p), nil
}
