//go:build !amd64 || purego

package alu

type vectorTables struct{}

func (*Format) newVectorTables() *vectorTables { return nil }

func (*Format) vectorStepper() Stepper { return nil }
