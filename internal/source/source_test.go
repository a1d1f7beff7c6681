package source_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tempozone/tempozone/internal/source"
)

func TestDecodeGivesTheCleanText(t *testing.T) {
	const clean = "Tür := Füllstand > 5; // 20 €\nEND\n"
	for name, enc := range map[string]encoding.Encoding{
		"utf-8": unicode.UTF8, "utf-8 with mark": unicode.UTF8BOM, "windows-1252": charmap.Windows1252,
		"utf-16le": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "utf-16be": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"bare utf-16le": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "bare utf-16be": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"utf-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			data, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(clean, "\n", end)))
			require.NoError(t, err)
			text, err := source.Decode("f", data)
			require.NoError(t, err)
			require.Equal(t, clean, text, "%s %q", name, end)
		}
	}
	text, err := source.Decode("f", []byte("Tu\u0308r"))
	require.NoError(t, err)
	require.Equal(t, "Tür", text)
}

func TestDecodeRefusals(t *testing.T) {
	_, err := source.Decode("f", []byte("PK\x03\x04\n\x00x"))
	require.EqualError(t, err, "f:2: this is not a text file: it holds a zero byte")
	_, err = source.Decode("f", make([]byte, source.MaxFileSize+1))
	require.ErrorContains(t, err, "larger than the limit of 64 MiB")
	_, err = source.ReadText("no such file.st")
	require.ErrorContains(t, err, "no such file.st: cannot be read")
}

func TestSuggest(t *testing.T) {
	known := []string{"Valve", "Value", "Belt", "InPosition"}
	require.Equal(t, `; did you mean "Valve"?`, source.Suggest("Vlave", known))
	require.Equal(t, `; did you mean "InPosition"?`, source.Suggest("inposition", known))
	require.Equal(t, `; did you mean "Value" or "Valve"?`, source.Suggest("Vale", known))
	require.Empty(t, source.Suggest("Conveyor", known))
}

func TestParseXMLKeepsPositions(t *testing.T) {
	root, err := source.ParseXML("m.xml", "<?xml version='1.0' encoding='utf-16'?>\n<a>\n é<b k='v'>x &lt; 1</b></a>")
	require.NoError(t, err)
	b := root.Child("b")
	require.Equal(t, "x < 1", b.Text)
	require.Equal(t, "v", b.Attr("k"))
	require.Equal(t, "m.xml:3:3", b.Pos.String())
	require.Equal(t, "m.xml:3:12", b.TextPos.String())
	require.Nil(t, root.Child("b", "c", "d"))
}

func TestParseXMLRefusals(t *testing.T) {
	for text, want := range map[string]string{
		`<!DOCTYPE a [<!ENTITY e "x"><!ENTITY f "&e;&e;">]><a>&f;</a>`: "invalid character entity &f;",
		`<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>`:      "invalid character entity &e;",
		strings.Repeat("<a>", 1000):                                    "deeper than the limit",
		"<a>" + strings.Repeat("<b/>", 1<<21):                          "more elements than the limit",
		"<a>\n<b></a>":                                                 "m.xml:2:8: bad XML",
		"":                                                             "there is no element",
	} {
		_, err := source.ParseXML("m.xml", text)
		require.ErrorContains(t, err, want)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfe<\x00a\x00/\x00>\x00"))
	f.Add([]byte("<a b='\xe9'>\r\n<![CDATA[x]]></a>"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := source.Decode("f", data)
		if err != nil {
			return
		}
		require.True(t, utf8.ValidString(text))
		require.NotContains(t, text, "\r")
		root, err := source.ParseXML("f", text)
		require.NotEqual(t, root == nil, err == nil)
	})
}
