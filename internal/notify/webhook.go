package notify

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"regcap/internal/fault"
	"regcap/internal/workspace"
)

type webhook struct {
	workspace.Webhook
	client http.Client
}

func newWebhook(written workspace.Webhook) (*webhook, error) {
	w, err := written.Expanded()
	if err != nil {
		return nil, err
	}
	var faults fault.List
	if address, err := url.Parse(w.URL); err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https" {
		faults.Add(workspace.BadSetting("webhook.url", "this is not a web address", "write it as https://hooks.example.com/regcap"))
	}
	checkEvents(&faults, "webhook.events", w.Events)
	// A redirect would turn the POST into a GET, and lose the notice unseen.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &webhook{w, http.Client{CheckRedirect: stay}}, faults.Err()
}

func (w *webhook) send(ctx context.Context, n Notice) error {
	body, err := json.Marshal(n)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, bytes.NewReader(body))
	if err != nil {
		return withoutAddress(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "regcap")
	if w.Secret != "" {
		signature := hmac.New(sha256.New, []byte(w.Secret))
		signature.Write(body)
		request.Header.Set("Regcap-Signature", "sha256="+hex.EncodeToString(signature.Sum(nil)))
	}
	response, err := w.client.Do(request)
	if err != nil {
		return withoutAddress(err)
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return errors.New("the webhook answered " + response.Status)
	}
	return nil
}

// withoutAddress drops the URL from an error, as its path is often a secret.
func withoutAddress(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
