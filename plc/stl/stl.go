// Package stl reads Siemens STEP 7 statement lists (STL, or AWL), in English
// or German mnemonics, as source files or as bare listings.
//
// The program is OB 1, with the blocks that it calls, after one run of OB 100.
// Memory is a row of bytes, as in the CPU, so bits, bytes and words may overlap.
// Queries and tables can name any address in either language, and any symbol.
// What is not modelled, such as a block without a body or a pointer that is only
// known at run time, is named in a warning and gives free values.
// docs/formats/stl.md lists the instructions.
package stl

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Options says how to read a source. The zero value suits most.
type Options struct {
	// Symbols is the path of a symbol table, in the .sdf or the .asc format. If it
	// is empty, ReadFile takes the one with the source's name beside it, if any.
	Symbols string
	// POU names the block to run in every scan, such as "FB 3" or a symbol. The
	// default is OB 1, or else the one block that no other calls. The input
	// parameters of a function or function block are then inputs.
	POU string
	// Dialect is "english" or "german". It decides what SE means, which by
	// default the other instructions do.
	Dialect string
}

// ReadFile reads the program in a file.
func ReadFile(path string, opts Options) (*plc.Program, error) {
	data, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if opts.Symbols == "" {
		opts.Symbols = tableBeside(path)
	}
	return Read(path, data, opts)
}

func tableBeside(path string) string {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	for _, extension := range []string{".sdf", ".SDF", ".asc", ".ASC"} {
		if info, err := os.Stat(stem + extension); err == nil && info.Mode().IsRegular() {
			return stem + extension
		}
	}
	return ""
}

// Read reads the program in data. Positions in it have the file name name.
func Read(name string, data []byte, opts Options) (_ *plc.Program, err error) {
	dialect := strings.ToLower(opts.Dialect)
	if dialect != "" && dialect != "english" && dialect != "german" {
		return nil, fmt.Errorf("the dialect of an STL source is english or german, not %q", opts.Dialect)
	}
	sources := map[string]string{}
	if opts.Symbols != "" {
		if sources[opts.Symbols], err = source.ReadText(opts.Symbols); err != nil {
			return nil, err
		}
	}
	table := sources[opts.Symbols]
	if sources[name], err = source.Decode(name, data); err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	pr := newProject(parseSymbols(opts.Symbols, table))
	pr.parse(name, sources[name])
	pr.settleLanguage(dialect)
	pr.prepare()
	pr.chooseMain(opts.POU, source.Pos{File: name})
	p := pr.lower()
	p.Name, p.Sources = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), sources
	p.InferInputs()
	return ir.Wrap[plc.Program](p), nil
}
