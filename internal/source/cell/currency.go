package cell

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
)

// signCodes are in capitals.
var signCodes = map[string]string{
	"€": "EUR", "EUR": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "R$": "BRL", "REAIS": "BRL",
	"US$": "USD", "U$S": "USD", "₹": "INR", "S/": "PEN", "ZŁ": "PLN",
}

// currencySign gives the code where a sign has only one, and otherwise the
// sign. Letters that could be a multiple, as in k€ or M$, are no currency.
func currencySign(text string) string {
	if code, known := signCodes[strings.ToUpper(text)]; known {
		return code
	}
	switch runes := []rune(text); {
	case len(runes) == 1 && unicode.Is(unicode.Sc, runes[0]) && text != "¢":
		return text
	case strings.Contains(" A$ AU$ AR$ C$ CA$ CL$ COL$ HK$ MX$ NZ$ RD$ S$ $U kr ", " "+text+" "):
		return text
	case len(text) == 3 && text == strings.ToUpper(text):
		if _, err := currency.ParseISO(text); err == nil {
			return text
		}
	}
	return ""
}

// MayMean reports whether a number's sign can stand for a currency, as $ can
// for USD or MXN but not for EUR.
func MayMean(sign, code string) bool {
	if sign == code {
		return true
	}
	symbol := code
	if unit, err := currency.ParseISO(code); err == nil {
		symbol = fmt.Sprint(currency.NarrowSymbol(unit))
	}
	return sign == symbol || strings.Contains(sign, "$") && strings.Contains(symbol, "$")
}

// Currency reads a code or an unmistakable sign.
func Currency(text string) (string, bool) {
	code := strings.ToUpper(text)
	if code, known := signCodes[code]; known {
		return code, true
	}
	return code, len(code) == 3 && strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
}

// CutCurrency takes a currency, if there is one, off the end of a header: "Valor (R$)".
func CutCurrency(header string) (rest, sign string) {
	trimmed := strings.TrimRight(header, " )]")
	if at := strings.LastIndexAny(trimmed, " ([_"); at > 0 {
		if sign = currencySign(strings.ToUpper(trimmed[at+1:])); sign != "" {
			return trimmed[:at], sign
		}
	}
	return header, ""
}
