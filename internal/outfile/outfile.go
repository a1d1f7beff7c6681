// Package outfile writes files so that none is ever left half written.
package outfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write gives the file at path what write produces. If anything fails, the file
// stays as it was. A device or a pipe is written directly.
func Write(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failure(path, err)
		}
		return fill(f, write)
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".tempozone-*")
	if err != nil {
		return failure(path, err)
	}
	defer func() { _ = os.Remove(f.Name()) }()
	if err := fill(f, write); err != nil {
		return err
	}
	if err := errors.Join(os.Chmod(f.Name(), mode), os.Rename(f.Name(), path)); err != nil {
		return failure(path, err)
	}
	return nil
}

func fill(f *os.File, write func(io.Writer) error) error {
	w := bufio.NewWriter(f)
	if err := write(w); err != nil {
		_ = f.Close()
		return err
	}
	return errors.Join(w.Flush(), f.Close())
}

func failure(path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("%s: cannot be written: %w", path, err)
}
