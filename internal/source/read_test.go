package source

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"regcap/internal/dataset"
)

const threeYears = `date|account|amount
2023-12-31|gross_income|240000.5
2024-12-31|gross_income|360001.25
2025-12-31|gross_income|480001.25`

const cleanLedger = "date,account,amount\n2023-12-31,gross_income,240000.50\n2024-12-31,gross_income,360001.25\n2025-12-31,gross_income,480001.25\n"

func TestOneLedgerAsPeopleSaveIt(t *testing.T) {
	wide := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, bom).NewEncoder().String(
			"Date\tAccount\tAmount\r\n31-Dec-2023\tGross Income\t240,000.50\r\n31-Dec-2024\tGross Income\t360,001.25\r\n31-Dec-2025\tGross Income\t480,001.25\r\n")
		return text
	}
	for name, content := range map[string]string{
		"clean":             cleanLedger,
		"old Mac line ends": strings.ReplaceAll(cleanLedger, "\n", "\r"),
		"no last line end":  strings.TrimSpace(cleanLedger),
		"bars":              strings.ReplaceAll(cleanLedger, ",", " | "),
		"sep line":          "sep=;\n" + strings.ReplaceAll(cleanLedger, ",", ";"),
		"blank columns":     ",," + strings.ReplaceAll(cleanLedger, "\n", ",,\n,,"),
		"UTF-16":            wide(unicode.LittleEndian, unicode.UseBOM),
		"bare UTF-16BE":     wide(unicode.BigEndian, unicode.IgnoreBOM),
		"total":             cleanLedger + "Total,,1080003.00\n",
		"bare total":        cleanLedger + ",,1080003\n",
		"dated total":       cleanLedger + "2025-12-31,TOTAL,1080003\n",
		"total with later":  cleanLedger + "2026-01-05,gross_income,7\nGrand total,,1080010\n",
		"later rubbish":     cleanLedger + "2026-01-05,,#N/A\n",
		"notes":             "# exported, by a script\n" + cleanLedger + "\nPrepared by Finance\n(3 rows)\n",
		"titles":            "Ledger,,\nDate,2026-01-05,\nAccount,all,\n,,\n" + cleanLedger,
		"header twice":      strings.Replace(cleanLedger, "\n2024", "\ndate,account,amount\n2024", 1),
		"R's row names":     "\"\",\"date\",\"account\",\"amount\"\n\"1\",2023-12-31,\"gross_income\",240000.5\n\"2\",2024-12-31,\"gross_income\",360001.25\n\"3\",2025-12-31,\"gross_income\",480001.25\n",
		"subtotals": "date,account,amount\n2023-12-31,gross_income,240000.50\nSubtotal 2023,,240000.5\n2024-12-31,gross_income,360001.25\n" +
			"2025-12-31,gross_income,480001.25\nSubtotal,,840002.5\nTotal,,1080003\n",
		"Brazilian Excel": "Raz\xe3o cont\xe1bil - posi\xe7\xe3o em dezembro\r\n\r\nData;Conta;Valor (R$)\r\n31/12/2023;gross_income;R$ 240.000,50\r\n" +
			"31/12/2024;Receita bruta;R$ 360.001,25\r\n31/12/2025;gross_income;R$ 480.001,25\r\n;;\r\n",
		"Spanish": "\ufeffIMPORTE;Cuenta;Fecha\n480\u00a0001,25 €;gross_income;31 de diciembre de 2025\n240 000,5 €;gross_income;31-dic-23\n3,6000125E+05;gross_income;20241231\n",
	} {
		t.Run(name, func(t *testing.T) {
			got, err := pullText(t, dataset.Ledger, content, Spec{})
			wantRows(t, got, err, threeYears)
		})
	}
}

func TestWhatIsRead(t *testing.T) {
	for _, c := range []struct {
		name    string
		kind    dataset.Kind
		spec    Spec
		content string
		want    string
	}{
		{"negatives", dataset.Ledger, Spec{},
			"DATE , ACCOUNT , AMOUNT\n12/31/2023,0041, \"(10,000.00)\"\n12/31/2024,=\"0042\",100.00-\n12/31/2025 23:59:59,'0043,−1.5\n",
			"date|account|amount\n2023-12-31|0041|-10000\n2024-12-31|0042|-100\n2025-12-31|0043|-1.5"},
		{"evidence in the last row", dataset.Ledger, Spec{},
			"date;account;amount\n01/02/2025;1;1.234\n03/02/2025;1;2.500\n13/02/2025;1;0,5\n",
			"date|account|amount\n2025-02-01|1|1234\n2025-02-03|1|2500\n2025-02-13|1|0.5"},
		{"evidence in another column", dataset.Ledger, Spec{},
			"date;account;debit;credit\n2025-01-01;1;1.234;-\n2025-01-02;1;;0,5\n",
			"date|account|debit|credit\n2025-01-01|1|1234|\n2025-01-02|1||0.5"},
		{"declared", dataset.Ledger, Spec{Decimal: ",", DateFormat: "%m/%d/%Y", Scale: scale("1000")},
			"date;account;amount\n01/02/2025;1;1.234\n", "date|account|amount\n2025-01-02|1|1234000"},
		{"three decimals between commas", dataset.Losses, Spec{Scale: scale("2.5")},
			"date,loss\n2025-01-01,1.234\n", "date|amount\n2025-01-01|3.085"},
		{"timestamps", dataset.Losses, Spec{},
			"date,amount\n2026-01-01T02:59:59Z,1\n2026-01-01T03:00:00Z,2\n2025-06-30 23:30:00,3\n2025-07-01 01:00:00.5+02,4\n",
			"date|amount\n2025-06-30|3\n2025-06-30|4\n2025-12-31|1"},
		{"serials", dataset.Losses, Spec{DateFormat: "excel"}, "date,amount\n45657.75,1\n", "date|amount\n2024-12-31|1"},
		{"equal rows without an id", dataset.Losses, Spec{},
			"id,date,amount\n,2025-01-01,1.50\nNULL,2025-01-01,1.5\n", "date|id|amount\n2025-01-01||1.5\n2025-01-01||1.5"},
		{"categories", dataset.Losses, Spec{Values: map[string]map[string]string{"event_type": {"Card fraud": "external_fraud"}}},
			"Data;Valor;Linha de Negócio;Tipo de evento;Near miss;Moeda\n2025-01-01;1;VAREJO;Falhas em sistemas;Sim;brl\n2025-01-02;1;BL2;CARD  FRAUD;não;\n" +
				"2025-01-03;1;Payment & Settlement;ET7;;€\n",
			"date|amount|business_line|event_type|currency|near_miss\n2025-01-01|1|retail_banking|business_disruption|BRL|yes\n" +
				"2025-01-02|1|trading_sales|external_fraud||\n2025-01-03|1|payment_settlement|execution_delivery|EUR|"},
		{"Brazil's numbers", dataset.Losses, Spec{Scheme: "brazil"},
			"date,amount,business_line,event_type\n2025-01-01,1,3,8\n", "date|amount|business_line|event_type\n2025-01-01|1|corporate_finance|execution_delivery"},
		{"Basel's numbers", dataset.Losses, Spec{Scheme: "basel"},
			"date,amount,business_line,event_type\n2025-01-01,1,3,7\n", "date|amount|business_line|event_type\n2025-01-01|1|retail_banking|execution_delivery"},
		{"text", dataset.Losses, Spec{},
			"description,date,amount\n\"Total loss, \"\"Socie\u0301te\u0301\"\"\r\nagain\",2025-01-01,1\n12\" pipe,2025-01-02,1\n\"Big\" one,2025-01-03,2\n",
			"date|amount|description\n2025-01-01|1|Total loss, \"Société\"\nagain\n2025-01-02|1|12\" pipe\n2025-01-03|2|\"Big\" one"},
		{"a provider's categories", dataset.ExternalLosses, Spec{},
			"amount,event_type,region\n5,External Fraud,NA\n6,Cyber,EU\n", "amount|event_type|region\n5|external_fraud|NA\n6|Cyber|EU"},
		{"one column of decimal commas", dataset.ExternalLosses, Spec{}, "Perdas, em reais\nvalor\n1,5\n2,25\n", "amount\n1.5\n2.25"},
		{"signs", dataset.Accounts, Spec{},
			"account,item,sign\n41*,Interest Income,-\n5,excluded,+\n", "account|item|sign\n41*|interest_income|-1\n5|excluded|1"},
		{"a share called Total", dataset.Equities, Spec{},
			"name,value\nAir,5\nTotal Energies,7\nTotal,12\n", "name|value\nAir|5\nTotal Energies|7"},
		{"percent is not scaled twice", dataset.ZeroCurve, Spec{Scale: scale("0.01")}, "years,rate\n1,2.5%\n2,3\n", "years|rate\n1|0.025\n2|0.03"},
		{"an undated series", dataset.Prices, Spec{}, "Closing prices\n\nDAX;SMI\n9,5;2\n1;3\n", "DAX|SMI\n9.5|2\n1|3"},
		{"dates under no header", dataset.Prices, Spec{}, ",DAX\n2025-02-01,2\n2025-01-01,1\n", "date|DAX\n2025-01-01|1\n2025-02-01|2"},
		{"a matrix with a blank corner", dataset.Transitions, Spec{}, ",A,D\nA,90%,10%\nD,0,1\n", "from|A|D\nA|0.9|0.1\nD|0|1"},
		{"maturities", dataset.Bonds, Spec{},
			"name;sector;rating;value;recovery_mean;recovery_sd;maturity\na;s;A-;1;0,5;0,1;31/12/2030\nb;s;A;1;0,5;0,1;2,5\n",
			"name|sector|rating|value|recovery_mean|recovery_sd|maturity\na|s|A-|1|0.5|0.1|2030-12-31\nb|s|A|1|0.5|0.1|2.5"},
		{"a wide triangle", dataset.Triangle, Spec{Amounts: "incremental"},
			"Paid\nAY,Dev 0,Dev 1,tail,Total\n2024,100,0,5,105\n2025,110,NA\nTotal,210,0,5,215\n",
			"origin|development|incremental\n2024|0|100\n2024|1|0\n2024|tail|5\n2025|0|110\n2025|1|\n2025|tail|"},
		{"a wide triangle with a blank corner", dataset.Triangle, Spec{Amounts: "cumulative"},
			";1;2\n1;1,5;2\n2;3;\n", "origin|development|cumulative\n1|1|1.5\n1|2|2\n2|1|3\n2|2|"},
		{"a long triangle of plain amounts", dataset.Triangle, Spec{Amounts: "cumulative"},
			"origin,dev,value\n\"2,024\",1,5\n2025,1,NA\n", "origin|development|cumulative\n2024|1|5\n2025|1|"},
		{"a comma after every row", dataset.Losses, Spec{}, "date,amount,recovery\n2025-01-01,9,5,\n2025-01-02,8,,\n", "date|amount|recovery\n2025-01-01|9|5\n2025-01-02|8|"},
		{"codes saved as floats", dataset.Ledger, Spec{}, "date,account,amount\n2025-01-01,4190.0,1\n", "date|account|amount\n2025-01-01|4190|1"},
		{"codes with points", dataset.Accounts, Spec{}, "account,item\n4190.0,loans\n4190.1,loans\n", "account|item\n4190.0|loans\n4190.1|loans"},
		{"a column left unread", dataset.Losses, Spec{Columns: map[string]string{"id": ""}}, "id,date,amount\nA,2025-01-01,1\nA,2025-01-01,2\n", "date|amount\n2025-01-01|1\n2025-01-01|2"},
		{"a share left unread", dataset.Prices, Spec{Columns: map[string]string{"note": "", "SMI": "Swiss"}}, "DAX,Swiss,note\n1,2,x\n", "DAX|SMI\n1|2"},
		{"no rows", dataset.Losses, Spec{}, "date,amount\n", "date|amount"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := pullText(t, c.kind, c.content, c.spec)
			wantRows(t, got, err, c.want)
		})
	}
}

func TestWhatIsRefused(t *testing.T) {
	const header = "date,account,amount\n"
	for _, c := range []struct {
		name    string
		kind    dataset.Kind
		spec    Spec
		content string
		says    []string
	}{
		{"day or month first", dataset.Ledger, Spec{}, header + "01/12/2023,1,1\n01/12/2024,1,1\n", []string{"row 2", "data.ledger.date_format"}},
		{"day or year first", dataset.Ledger, Spec{}, header + "23-12-15,1,1\n", []string{"date_format"}},
		{"both orders", dataset.Ledger, Spec{}, header + "31/12/2023,1,1\n12/31/2024,1,1\n", []string{"row 3", "as row 2 shows"}},
		{"the other century", dataset.Ledger, Spec{}, header + "31/12/46,1,1\n", []string{"year in full"}},
		{"a serial", dataset.Ledger, Spec{}, header + "45291,1,1\n", []string{`date_format = "excel"`}},
		{"thousands or decimals", dataset.Ledger, Spec{}, "date;account;amount\n2023-12-31;1;240.000\n2024-12-31;1;360.001\n", []string{"data.ledger.decimal"}},
		{"thousands in Portuguese", dataset.Ledger, Spec{}, "data,conta,valor\n2023-12-31,1,240.001\n", []string{"decimal"}},
		{"thousands beside a small number", dataset.Ledger, Spec{}, header + "2023-12-31,1,240.000\n2023-12-31,1,500\n", []string{"decimal"}},
		{"both marks", dataset.Ledger, Spec{}, "date;account;amount\n2023-12-31;1;1.5\n2024-12-31;1;1,5\n", []string{"row 3", "decimal point"}},
		{"against the setting", dataset.Ledger, Spec{Decimal: ","}, header + "2023-12-31,1,1.5\n", []string{"as the settings say"}},
		{"every fault at once", dataset.Ledger, Spec{}, header + "2023-12-31,1,#N/A\n2024-02-30,1,5\n2025-12-31,1,NaN\n2025-12-31,1,\n2025-12-31,,1\n2025-12-31,1,-\n",
			[]string{"6 faults", `in.csv, row 2, column amount, value "#N/A"`, "2024-02-30", "NaN", "row 5", "row 6", "row 7"}},
		{"the first fifty", dataset.Ledger, Spec{}, header + strings.Repeat("2023-12-31,1,x\n", 60), []string{"60 faults", "and 10 more"}},
		{"an unknown recovery", dataset.Losses, Spec{}, "date,amount,recovery\n2025-01-01,1,#N/A\n", []string{"recovery"}},
		{"an id twice", dataset.Ledger, Spec{}, "id," + header + "A1,2023-12-31,1,1\nB7,2024-12-31,1,1\nB7,2024-12-31,1,1\n", []string{"row 4", "B7", "also on row 3"}},
		{"a wrong total", dataset.Ledger, Spec{}, cleanLedger + "Total,,1080003.01\n", []string{"row 5", "add up to 1080003"}},
		{"a wrong undated total", dataset.Equities, Spec{}, "name,value\na,1\nb,2\nTotal,4\n", []string{"add up to 3"}},
		{"a bare total that could be a loss", dataset.ExternalLosses, Spec{}, "amount\n10\n20\n30\n40\n50\n60\n210\n", []string{"row 8", "sum of the rows"}},
		{"an unquoted comma", dataset.Ledger, Spec{}, header + "2023-12-31,1,1,500\n", []string{"4 cells"}},
		{"an unquoted comma under a blank header", dataset.Ledger, Spec{}, "date,account,amount,\n2023-12-31,1,1,500\n", []string{"row 2"}},
		{"an unquoted comma before a blank cell", dataset.Losses, Spec{}, "date,amount,recovery\n2023-12-30,7,\n2023-12-31,1,500,\n", []string{"row 3", "4 cells"}},
		{"an unquoted comma in the first row", dataset.Losses, Spec{}, "date,amount,recovery\n2023-12-31,1,500,\n2023-12-30,7,\n", []string{"row 2", "4 cells"}},
		{"a row cut short", dataset.Ledger, Spec{}, cleanLedger + "2025-12-3", []string{"row 5"}},
		{"text among the rows", dataset.Ledger, Spec{}, cleanLedger + "\nIn thousands\n2025-12-31,1,1\n", []string{"In thousands"}},
		{"a stray quote", dataset.Losses, Spec{}, "date,amount,description\n2025-01-01,1,\"a\n2025-01-02,1,\"b\" c\n", []string{"row 2", "quote"}},
		{"a column twice", dataset.Ledger, Spec{}, "date,account,amount,Amount\n2023-12-31,1,1,2\n", []string{"could each be amount"}},
		{"a share twice", dataset.Prices, Spec{}, "DAX,DAX\n1,2\n", []string{"two columns"}},
		{"amount and debit", dataset.Ledger, Spec{}, "date,account,amount,debit,credit\n", []string{"columns.amount"}},
		{"debit alone", dataset.Ledger, Spec{}, "date,account,debit\n", []string{"no column holds credit"}},
		{"a missing column", dataset.Ledger, Spec{}, "Title\ndate;acct;amount\n2023-12-31;1;1\n", []string{"row 2", "no column holds account", "acct"}},
		{"a mistyped header", dataset.Losses, Spec{Columns: map[string]string{"amount": "Gros loss"}}, "date,Gross loss\n", []string{"did you mean Gross loss?"}},
		{"columns the wrong way round", dataset.Losses, Spec{Columns: map[string]string{"Loss": "amount"}}, "date,Loss\n", []string{"data.losses.columns.Loss"}},
		{"a bare number", dataset.Losses, Spec{}, "date,amount,business_line\n2025-01-01,1,3\n", []string{"scheme"}},
		{"an unknown category", dataset.Losses, Spec{}, "date,amount,event_type\n2025-01-01,1,Card fraud\n", []string{"Card fraud", "data.losses.values.event_type"}},
		{"a map to nothing known", dataset.Losses, Spec{Values: map[string]map[string]string{"event_type": {"x": "extrenal_fraud"}}}, "date,amount\n", []string{"did you mean external_fraud?"}},
		{"two currencies", dataset.Losses, Spec{}, "date,amount\n2025-01-01,€1\n2025-01-01,$1\n", []string{"both EUR and $"}},
		{"mangled codes", dataset.Ledger, Spec{}, header + "2025-01-01,4.11E+11,1\n2025-01-01,#REF!,1\n", []string{"2 faults", "in place of a code"}},
		{"a multiple", dataset.Losses, Spec{}, "date,amount\n2025-01-01,5k€\n", []string{"not a number"}},
		{"a huge number", dataset.Losses, Spec{}, "date,amount\n2025-01-01,1e999\n", []string{"limit"}},
		{"a wide triangle of unknown amounts", dataset.Triangle, Spec{}, "origin,1,2\n2024,1,2\n", []string{"data.triangle.amounts"}},
		{"a development left out", dataset.Triangle, Spec{Amounts: "cumulative"}, "origin,1,2,4\n2024,1,2,3\n", []string{"rise evenly"}},
		{"two encodings", dataset.Losses, Spec{}, "date,amount,description\n2025-01-01,1,é\n2025-01-01,1,\xe9 x\n", []string{"partly UTF-8"}},
		{"an old workbook", dataset.Losses, Spec{}, "\xd0\xcf\x11\xe0\xa1\xb1", []string{".xls"}},
		{"zero bytes", dataset.Ledger, Spec{}, cleanLedger + "\x00\x00", []string{"zero bytes"}},
		{"an empty file", dataset.Losses, Spec{}, "", []string{"in.csv", "no rows"}},
		{"a long cell", dataset.Ledger, Spec{}, cleanLedger + "2025-01-01,1," + strings.Repeat("9", 200_000), []string{"limit"}},
		{"an endless quote", dataset.Ledger, Spec{}, cleanLedger + `"` + strings.Repeat("a,b\n", 400_000), []string{"row 5", "limit"}},
		{"too many columns", dataset.Ledger, Spec{}, "date,account,amount" + strings.Repeat(",x", 3000) + "\n", []string{"limit of 2000"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := pullText(t, c.kind, c.content, c.spec)
			wantFault(t, err, c.says...)
		})
	}
}
