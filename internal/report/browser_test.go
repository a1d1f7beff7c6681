package report

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/plc/conform"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
)

// browser is a tab of a headless browser.
type browser struct {
	*testing.T
	tab context.Context
}

func startBrowser(t *testing.T) context.Context {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	i := slices.IndexFunc(names, func(name string) bool {
		_, err := exec.LookPath(name)
		return err == nil
	})
	if i < 0 || testing.Short() {
		t.Skip("needs Chromium on PATH, and is not short")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(names[i]), chromedp.WindowSize(1300, 1000), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("disable-gpu", true), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stopTimer := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(stopTimer)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stopBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	return ctx
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	require.NoError(b, chromedp.Do(b.tab, steps...))
}

func (b browser) open(models ...Model) {
	b.Helper()
	path := filepath.Join(b.TempDir(), "report.html")
	require.NoError(b, os.WriteFile(path, []byte(html(b, models...)), 0o600))
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()))
}

func evaluate[T any](b browser, script string) T {
	b.Helper()
	value, err := chromedp.Run(b.tab, chromedp.Evaluate[T](script))
	require.NoError(b, err)
	return value
}

// texts returns the text of each element that a selector finds.
func (b browser) texts(selector string) []string {
	b.Helper()
	return evaluate[[]string](b, "[...document.querySelectorAll(`"+selector+"`)].map(e => e.textContent.trim())")
}

// click clicks near the top left corner of an element.
func (b browser) click(selector string) {
	b.Helper()
	at := evaluate[[]float64](b, "(r => [r.x + 8, r.y + 8])(document.querySelector(`"+selector+"`).getBoundingClientRect())")
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func TestInBrowser(t *testing.T) {
	tab := startBrowser(t)
	for name, test := range map[string]func(browser){
		"ladder": ladderFollowsCursor, "matrix": matrixIsMarked, "automata": automataFollowCursor,
		"conform": bothProgramsAreShown, "saved": savedResultsHaveDiagrams, "names": namesStayText,
	} {
		t.Run(name, func(t *testing.T) { test(browser{t, tab}) })
	}
}

func ladderFollowsCursor(b browser) {
	b.open(checkProgram(b, read(b, examples+"ladder/mixer.ld").Program, "A[] Xlid_open imply NOT Ystirrer", "E<> Ydrain"))
	sealed := func() bool {
		return evaluate[bool](b, `[...document.querySelector(".rung").querySelectorAll(".lamp")].at(-1).matches(".lit")`)
	}
	live := func() int { return len(b.texts(".rung .live")) }
	assert.Equal(b, []string{"scan 2 of 2, at 10ms"}, b.texts(".position"))
	assert.False(b, sealed())
	atEnd := live()

	b.click(".waves")
	assert.Equal(b, []string{"scan 1 of 2, at 0s"}, b.texts(".position"))
	assert.True(b, sealed())
	assert.Greater(b, live(), atEnd)
	b.do(chromedp.KeyEvent(kb.ArrowRight))
	assert.Equal(b, atEnd, live())

	b.click(`[data-view="2"] button`)
	assert.Equal(b, []string{"10m", "10m"}, b.texts(".rung .reading")[:2])
	b.do(chromedp.KeyEvent(kb.ArrowLeft))
	assert.Equal(b, []string{"10m", "9m59s990ms"}, b.texts(".rung .reading")[:2])
}

func matrixIsMarked(b browser) {
	x, err := matrix.ReadFile(examples + "ship/matrix.csv")
	require.NoError(b, err)
	b.open(checkMatrix(b, read(b, examples+"ship/fault-rare.st").Program, x))
	assert.Equal(b, []string{"StartPermit:dangerous"}, b.texts("#view h2"))
	assert.Len(b, b.texts(".matrix .fails"), 1)
	assert.Contains(b, b.texts("tr:has(.decides.chosen) th"), "CoolantTemp >=45")
	assert.NotContains(b, b.texts("tr:has(.decides) th"), "Speed <590")
	assert.Contains(b, b.texts(".focus span:has(.value)"), "CoolantTemp61")
}

func automataFollowCursor(b browser) {
	b.open(checkNetwork(b, examples+"fischer/fischer.xta", "E<> P(1).critical"))
	assert.Equal(b, []string{"critical", "idle", "idle", "idle"}, b.texts(".here"))
	assert.Contains(b, b.texts(".taken")[0], "owner == 1")
	b.do(chromedp.KeyEvent(kb.Home))
	assert.Equal(b, []string{"idle", "idle", "idle", "idle"}, b.texts(".here"))
	assert.Empty(b, b.texts(".taken"))
	b.click(".steps li:nth-child(3)")
	assert.Equal(b, "waiting", b.texts(".here")[0])
}

func bothProgramsAreShown(b browser) {
	const text = "PROGRAM P VAR_INPUT a : BOOL; END_VAR VAR_OUTPUT x : BOOL; END_VAR\nx := a;\nEND_PROGRAM"
	product, err := conform.Join(readST(b, text), readST(b, strings.Replace(text, ":= a", ":= NOT a", 1)), conform.Options{})
	require.NoError(b, err)
	all, err := product.Check(b.Context())
	require.NoError(b, err)
	b.open(modelOf(b, product.Program(), all))
	assert.Equal(b, []string{"Specification", "Implementation"}, b.texts(".sides > div > h3"))
	assert.ElementsMatch(b, []string{"0", "1"}, b.texts(".line div > span:first-child .value"))
}

func savedResultsHaveDiagrams(b browser) {
	b.open(Saved(slices.Concat(wait(b, 1000).Results, checkNetwork(b, examples+"fischer/fischer.xta", "E<> P(1).critical").Results))...)
	assert.Equal(b, []string{"go1", "delay.Q1"}, b.texts(".labels div"))
	b.click(`[data-view="2"] button`)
	assert.Equal(b, "P(1)critical", b.texts(".labels div")[0])
}

func namesStayText(b browser) {
	const markup = `</script><!--<img id="x" src=x onerror="document.title='run'">&amp;`
	p, err := st.Read(markup, []byte("PROGRAM P VAR_INPUT a : BOOL; END_VAR VAR x : BOOL; END_VAR\nx := NOT a; // "+markup+"\nEND_PROGRAM"), st.Options{})
	require.NoError(b, err)
	m := checkMatrix(b, p, &matrix.Matrix{Effects: []string{"x"}, Rows: []matrix.Row{{DI: "a", Tag: "<i id=x>", Notes: markup, Marks: map[string]string{"x": "X"}}}})
	m.Results[0].Model, m.Results[0].Message, m.Results[0].Warnings, m.Assumptions = markup, markup, []string{markup}, []string{markup}
	m.Charts = map[int]string{0: `<svg xmlns="http://www.w3.org/2000/svg" width="70" height="9" onload="top.document.title='run'"/>`}
	b.open(m)
	for _, selector := range []string{"title", "nav h2", "nav code", ".warning", ".pieces h3"} {
		assert.Equal(b, []string{markup}, b.texts(selector), selector)
	}
	assert.Equal(b, []string{"// " + markup}, b.texts(".line .aside"))
	assert.Equal(b, []string{"<i id=x>"}, b.texts(".tag"))
	assert.Empty(b, b.texts("#x"))
	assert.Equal(b, 70, evaluate[int](b, `document.querySelector(".chart").naturalWidth`))
}
