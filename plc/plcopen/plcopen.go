// Package plcopen reads PLC projects in PLCopen TC6 XML, as Beremiz, OpenPLC
// Editor, CODESYS and TwinCAT export them.
//
// Bodies may be in LD, FBD, CFC, ST, IL or SFC. Where runtimes give a drawing
// different meanings, the dialect chooses, and the program carries a warning. A
// block whose body is not in the file has free outputs. The page
// docs/formats/plcopen.md lists what is supported.
package plcopen

import (
	"strings"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// Options says how to read a project. The zero value suits most.
type Options struct {
	// POU names the program or function block to run. By default, the programs of
	// the project's task run in order.
	POU string
	// Dialect is "iec", "matiec" or "codesys", then any switches, as in
	// "matiec,file-order". By default it follows the tool that wrote the file.
	Dialect string
}

// ReadFile reads the project in a file.
func ReadFile(path string, opts Options) (*plc.Program, error) {
	text, err := source.ReadText(path)
	if err != nil {
		return nil, err
	}
	return read(path, text, opts)
}

// Read reads the project in data. Positions give name as their file.
func Read(name string, data []byte, opts Options) (*plc.Program, error) {
	text, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	return read(name, text, opts)
}

func read(name, text string, opts Options) (*plc.Program, error) {
	root, err := source.ParseXML(name, text)
	if err != nil {
		return nil, err
	}
	if root.Name != "project" {
		return nil, source.Errorf(root.Pos, "this is not a PLCopen project: its root is <%s>, not <project>", root.Name)
	}
	dialect, err := iec.ParseDialect(opts.Dialect, exporter(root))
	if err != nil {
		return nil, err
	}
	r := &reader{opts: opts, dialect: dialect}
	if err := r.readProject(root); err != nil {
		return nil, err
	}
	program, err := iec.Lower(&r.project, iec.Options{Dialect: dialect, POU: opts.POU})
	if err != nil {
		return nil, err
	}
	if err := r.report(program); err != nil {
		return nil, err
	}
	program.Sources = map[string]string{name: text}
	return ir.Wrap[plc.Program](program), nil
}

// exporter returns the dialect of the tool that wrote a project.
func exporter(root *source.Element) string {
	header := root.Child("fileHeader")
	product := strings.ToLower(header.Attr("productName") + " " + header.Attr("productVersion"))
	switch {
	case hasCodesysData(root) || hasCodesysData(root.Child("contentHeader")):
		return "codesys"
	case root.Attr("xhtml") != "" && root.Attr("ns1")+root.Attr("xsi") != "":
		// Beremiz and OpenPLC Editor leave the product's name to the user, but
		// declare these namespaces on the root.
		return "matiec"
	case strings.Contains(product, "codesys"), strings.Contains(product, "twincat"):
		return "codesys"
	case strings.Contains(product, "beremiz"), strings.Contains(product, "openplc"):
		return "matiec"
	}
	return "iec"
}
