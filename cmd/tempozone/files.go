package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/outfile"
	"github.com/tempozone/tempozone/internal/report"
)

// fileFlags name the files to which results are written, besides being printed.
type fileFlags struct{ html, vcd, junit string }

func (f *fileFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.html, "report", "", "write the results, with pictures of the runs, to an HTML `FILE`")
	cmd.Flags().StringVar(&f.vcd, "vcd", "", "write the runs to a value change dump `FILE`, for GTKWave")
	cmd.Flags().StringVar(&f.junit, "junit", "", "write the results to a JUnit XML `FILE`")
}

// write writes each file that was asked for, even if another cannot be written.
func (f *fileFlags) write(cmd *cobra.Command, models []report.Model) error {
	// Checks that were interrupted are reported too.
	ctx := context.WithoutCancel(cmd.Context())
	return errors.Join(
		writeResults(cmd, "junit", f.junit, func(w io.Writer) error { return report.WriteJUnit(w, models) }),
		writeResults(cmd, "vcd", f.vcd, func(w io.Writer) error { return report.WriteVCD(w, models) }),
		writeResults(cmd, "report", f.html, func(w io.Writer) error { return report.WriteHTML(ctx, w, models) }),
	)
}

func writeResults(cmd *cobra.Command, flag, path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if isOperand(cmd, path) {
		return fmt.Errorf("--%s: %s is an input of this command, and is left as it is", flag, path)
	}
	if err := outfile.Write(path, write); err != nil {
		return fmt.Errorf("--%s: %w", flag, err)
	}
	return nil
}

func isOperand(cmd *cobra.Command, path string) bool {
	target, err := os.Stat(path)
	if err != nil || !target.Mode().IsRegular() {
		return false
	}
	for _, operand := range cmd.Flags().Args() {
		if input, err := os.Stat(operand); err == nil && os.SameFile(input, target) {
			return true
		}
	}
	return false
}
