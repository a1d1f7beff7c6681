// Package plc models, simulates and checks PLC programs.
package plc

import "github.com/tempozone/tempozone/internal/ir"

// Program is a PLC program in any language.
type Program ir.Handle
