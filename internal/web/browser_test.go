package web

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"regcap/internal/audit"
	"regcap/internal/storetest"
)

type browser struct {
	t   *testing.T
	ctx context.Context
}

func startBrowser(t *testing.T) browser {
	path, err := exec.LookPath("chromium")
	if err != nil {
		if path, err = exec.LookPath("chromium-browser"); err != nil {
			t.Skip("chromium is not on PATH")
		}
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoFirstRun,
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-sync", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WSURLReadTimeout(2*time.Minute))
	ctx, cancel := context.WithTimeout(context.Background(), 6*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	// A phone's width, at which every page must still fit.
	must(t, chromedp.Do(ctx, chromedp.EmulateViewport(375, 800)))
	return browser{t, ctx}
}

func evaluate[T any](b browser, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	must(b.t, err)
	return value
}

// flaws lists what would stop a keyboard, a screen reader or a narrow window.
const flaws = `[
	...[...document.querySelectorAll("input:not([type=hidden]), select, textarea")].filter(e => !e.labels.length && !e.ariaLabel).map(e => "no label for " + e.name),
	document.documentElement.scrollWidth > innerWidth && "wider than the window",
	document.querySelectorAll("h1").length != 1 && "not one h1",
	!document.getElementById("content") && "nothing to skip to",
	getComputedStyle(document.body).margin != "0px" && "no stylesheet",
].filter(Boolean).join("; ")`

// load does what leads to another page, and checks that page.
func (b browser) load(action chromedp.Action[chromedp.Void], texts ...string) {
	b.t.Helper()
	response, err := chromedp.RunResponse(b.ctx, action)
	must(b.t, err)
	shown := evaluate[string](b, "document.body.innerText")
	for _, text := range texts {
		if !strings.Contains(shown, text) {
			b.t.Fatalf("%s (%d) lacks %q:\n%s", response.URL, response.Status, text, shown)
		}
	}
	if found := evaluate[string](b, flaws); found != "" {
		b.t.Errorf("%s: %s", response.URL, found)
	}
}

// tabTo reaches an element by keyboard alone.
func (b browser) tabTo(selector string) {
	b.t.Helper()
	for range 100 {
		if evaluate[bool](b, "document.activeElement.matches(`"+selector+"`)") {
			return
		}
		must(b.t, chromedp.Do(b.ctx, chromedp.KeyEvent(kb.Tab)))
	}
	b.t.Fatalf("the Tab key never reaches %s on:\n%s", selector, evaluate[string](b, "document.body.innerText"))
}

func (b browser) press(selector string, texts ...string) {
	b.t.Helper()
	b.tabTo(selector)
	b.load(chromedp.KeyEvent(kb.Enter), texts...)
}

func (b browser) write(selector, text string) {
	b.t.Helper()
	b.tabTo(selector)
	must(b.t, chromedp.Do(b.ctx, chromedp.KeyEvent(text)))
}

func (b browser) signIn(name string, texts ...string) {
	b.t.Helper()
	b.write("#user", name)
	b.write("#password", password)
	b.press(".gate button", texts...)
}

func (b browser) changeTo(name string, texts ...string) {
	b.t.Helper()
	b.press(".who button", "You are signed out")
	b.signIn(name, texts...)
}

func TestTwoUsersTakeAMonthToItsFilingByKeyboard(t *testing.T) {
	b, s := startBrowser(t), newSite(t)
	s.addUser("maker", audit.RolePreparer)
	s.addUser("checker", audit.RoleApprover)

	b.load(chromedp.Navigate(s.url), "Sign in")
	b.signIn("maker", "Nothing is waiting for you")
	b.press(".entity button", "The run is sealed", "December 2025", "30,000.00")
	b.press(".tiles a", "Computed from")
	b.press("#rows", "ledger.csv:2", "=SUM(A1)")
	b.press(".crumbs a:last-child", "Not yet submitted")
	b.write("#comment", "<i>First</i>")
	b.press("#submit button", "submitted for approval", "<i>First</i>")

	b.changeTo("checker", "Review and decide")
	b.press("#waiting a", "Your decision")
	b.write("#reject summary", kb.Enter)
	b.write("#reason", "June is missing")
	b.press("#reject button", "The run is rejected")

	s.place.Write(t, "ledger.csv", storetest.Ledger+"2025-06-30,gross_income,60000,June\n")
	b.changeTo("maker", "Mend and run again")
	b.press("#waiting a", "June is missing")
	b.press("#again button", "version 2", "33,000.00")
	b.press("#submit button", "submitted for approval")

	b.changeTo("checker", "bank/2025-12/2")
	manifest := string(s.status("bank/2025-12/2").Sealed.Manifest)
	b.press("#waiting a", manifest)
	b.press(`.side a[href$="/diff"]`, "Explain the move from")
	b.press("#compare button", "Revisions to ledger", "3,000.00")
	b.press(".side a", "Your decision")
	b.press("#approve button", "Your approval is recorded", manifest, "Signed checkpoint")

	b.changeTo("maker", "Record the filing")
	b.press("#waiting a", "Approved copy")
	b.write("#reference", "R-2025-12")
	b.press("#file button", "The filing is recorded")
	b.press("#reproduce button", "Every figure, and every byte of the PDF, came out the same")
	b.press(`.top a[href="/log"]`, "R-2025-12", "June is missing")
	b.press(`.top a[href="/runs"]`, "Filed", "Rejected")
	b.press(`.top a[href="/account"]`, "API tokens")

	status := s.status("bank/2025-12/2")
	if approvals := status.Of(audit.KindApprove); status.State != audit.Filed || len(approvals) != 1 || approvals[0].By != "checker" {
		t.Fatalf("the log has %+v", status)
	}
	storetest.Whole(t, s.runner.Store)
}
