package source

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// MaxFileSize is the size of the largest file that a reader takes, in bytes.
const MaxFileSize = 64 << 20

// ReadFile returns the bytes of a file, and refuses one above MaxFileSize.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer func() { _ = f.Close() }()
	data, err := io.ReadAll(io.LimitReader(f, MaxFileSize+1))
	if err != nil {
		return nil, fileError(path, err)
	}
	return data, checkSize(path, data)
}

// ReadText returns the text of a file, as Decode gives it.
func ReadText(path string) (string, error) {
	data, err := ReadFile(path)
	if err != nil {
		return "", err
	}
	return Decode(path, data)
}

func fileError(path string, err error) error {
	if pe, ok := errors.AsType[*fs.PathError](err); ok {
		pe.Op, pe.Path = path+":", "cannot be read"
	}
	return err
}

func checkSize(name string, data []byte) error {
	if len(data) > MaxFileSize {
		return Errorf(Pos{File: name}, "the file is larger than the limit of %d MiB", MaxFileSize>>20)
	}
	return nil
}

// Decode turns the bytes of a text file into composed UTF-8 with "\n" at the
// ends of lines. It takes UTF-8, UTF-16 and UTF-32 by their byte-order marks,
// UTF-16 by its zero bytes, and Windows-1252 where the bytes are not UTF-8.
func Decode(name string, data []byte) (string, error) {
	if err := checkSize(name, data); err != nil {
		return "", err
	}
	if enc := detect(data); enc != nil {
		var err error
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", Errorf(Pos{File: name}, "the text cannot be decoded: %v", err)
		}
	}
	text := strings.TrimLeft(string(data), "\uFEFF")
	text = strings.TrimRight(text, "\x1a\x00") // DOS editors and padded exports end so
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", Errorf(Pos{File: name, Line: 1 + strings.Count(text[:i], "\n")}, "this is not a text file: it holds a zero byte")
	}
	return norm.NFC.String(text), nil
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case has("\xff\xfe\x00\x00"), has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case has("\xff\xfe"), has("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case has("\xef\xbb\xbf"):
		return unicode.UTF8
	case len(data) >= 4 && data[0] != 0 && data[1] == 0 && data[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) >= 4 && data[0] == 0 && data[1] != 0 && data[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}
