package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const repository = "../.."

// files returns the text of the repository's files with an extension, by path.
func files(t *testing.T, extension string) map[string]string {
	texts := map[string]string{}
	require.NoError(t, filepath.WalkDir(repository, func(path string, _ fs.DirEntry, err error) error {
		if err == nil && filepath.Ext(path) == extension {
			var data []byte
			data, err = os.ReadFile(path)
			texts[path] = string(data)
		}
		return err
	}))
	return texts
}

var (
	codeBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link      = regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
	word      = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
)

func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

// TestDocs runs the tempozone commands of the manual, in a copy of the examples.
// Go code must be an excerpt of code that is compiled and run, and an "output"
// block an excerpt of what the commands before it print.
func TestDocs(t *testing.T) {
	var code strings.Builder
	for _, text := range files(t, ".go") {
		code.WriteString(squeezed(text))
	}
	root, err := filepath.Abs(repository)
	require.NoError(t, err)
	for page, text := range files(t, ".md") {
		t.Run(strings.TrimPrefix(filepath.ToSlash(page), repository+"/"), func(t *testing.T) {
			for _, m := range link.FindAllStringSubmatch(codeBlock.ReplaceAllString(regexp.MustCompile("`[^`\n]+`").ReplaceAllString(text, ""), ""), -1) {
				_, err := os.Stat(filepath.Join(filepath.Dir(page), m[1]))
				require.NoError(t, err)
			}
			t.Chdir(t.TempDir())
			require.NoError(t, os.CopyFS("examples", os.DirFS(filepath.Join(root, "examples"))))
			printed := ""
			for _, block := range codeBlock.FindAllStringSubmatch(text, -1) {
				switch block[1] {
				case "sh":
					printed = runBlock(t, block[2])
				case "output":
					require.Contains(t, squeezed(printed), squeezed(block[2]))
				case "go":
					require.True(t, strings.Contains(code.String(), squeezed(block[2])), "no Go file has:\n%s", block[2])
				}
			}
		})
	}
}

func runBlock(t *testing.T, block string) (printed string) {
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
		line, _, _ = strings.Cut(strings.Replace(line, "go run ./cmd/tempozone", "tempozone", 1), " #")
		args := word.FindAllString(line, -1)
		if len(args) == 0 || args[0] != "tempozone" {
			continue
		}
		target := ""
		if n := len(args); n > 2 && args[n-2] == ">" {
			args, target = args[:n-2], args[n-1]
		}
		for i, arg := range args {
			if arg[0] == '\'' || arg[0] == '"' {
				args[i] = arg[1 : len(arg)-1]
			}
		}
		stdout, stderr, status := call(t.Context(), args[1:]...)
		require.Less(t, status, statusBadInput, "%s%s%s", line, stdout, stderr)
		if printed += stdout; target != "" {
			require.NoError(t, os.WriteFile(target, []byte(stdout), 0o644))
		}
	}
	return printed
}
