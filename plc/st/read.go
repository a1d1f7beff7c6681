// Package st reads and writes IEC 61131-3 Structured Text.
//
// A file may hold types, globals, functions, function blocks, programs and a
// configuration. What cannot be modelled, such as a string, a pointer or a block
// of a library, gives free values and a warning: a property that holds is then
// still true, and a counterexample that depends on them is not trusted.
package st

import (
	"errors"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/il"
	"github.com/tempozone/tempozone/internal/iec/sfc"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Options says how to read a file. The zero value suits most.
type Options struct {
	// Dialect is "iec", which is the default, "matiec" or "codesys", and may be
	// followed by single switches, as in "codesys,ftrig-first-scan".
	Dialect string
	// POU names the program, program instance or function block to run. The
	// default is the programs of the first task, or else the one main POU.
	POU string
}

// ReadFile reads the program in a file.
func ReadFile(path string, opt Options) (*plc.Program, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Read(path, data, opt)
}

// Read reads a program from the bytes of a file. name is used in positions.
func Read(name string, data []byte, opt Options) (*plc.Program, error) {
	dialect, err := iec.ParseDialect(opt.Dialect, "iec")
	if err != nil {
		return nil, err
	}
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	project, err := syntax.ParseFile(text, source.Pos{File: name, Line: 1})
	if err != nil {
		return nil, err
	}
	for _, u := range project.POUs {
		if err := il.Translate(u); err != nil {
			return nil, err
		}
		if err := sfc.Translate(u, dialect); err != nil {
			return nil, err
		}
	}
	p, err := iec.Lower(project, iec.Options{Dialect: dialect, POU: opt.POU})
	if err != nil {
		if fault, ok := errors.AsType[*source.Error](err); ok {
			fault.Pos.File = name
		}
		return nil, err
	}
	p.Sources = map[string]string{name: text}
	return ir.Wrap[plc.Program](p), nil
}
