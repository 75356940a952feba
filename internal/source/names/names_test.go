package names

import (
	"slices"
	"testing"

	"regcap/internal/dataset"
)

func TestOfficialNamesInThreeLanguages(t *testing.T) {
	for _, language := range [][]string{
		{"Corporate Finance", "Trading & Sales", "Retail Banking", "Commercial Banking", "Payment and Settlement", "Agency Services", "Asset Management", "Retail Brokerage"},
		{"Finanças corporativas", "Negociação e vendas", "Varejo", "Comercial", "Pagamentos e liquidações", "Serviços de agente financeiro", "Administração de ativos", "Corretagem de varejo"},
		{"Finanzas corporativas", "Negociación y ventas", "Banca minorista", "Banca comercial", "Pago y liquidación", "Servicios de agencia", "Administración de activos", "Intermediación minorista"},
		{"BL1", "bl 2", "BL03", "BL4 Commercial banking", "7 - payment_settlement", "AGENCYSERVICES", "ADMINISTRACAO DE ATIVOS", "BL8"},
	} {
		for i, text := range language {
			if got, known := BusinessLine(text, ""); !known || got != dataset.BusinessLines[i] {
				t.Errorf("%s is %s", text, got)
			}
		}
	}
	for _, language := range [][]string{
		{"Internal Fraud", "External Fraud", "Employment Practices and Workplace Safety", "Clients, Products & Business Practices", "Damage to Physical Assets", "Business disruption and system failures", "Execution, Delivery & Process Management"},
		{"Fraudes internas", "Fraudes externas", "Demandas trabalhistas", "Práticas inadequadas", "Danos a ativos físicos", "Interrupção das atividades", "Falhas na execução"},
		{"Fraude interno", "Fraude externo", "Relaciones laborales", "Clientes, productos y prácticas empresariales", "Daños a activos materiales", "Incidencias en el negocio y fallos en los sistemas", "Ejecución, entrega y gestión de procesos"},
		{"ET1", "ET2", "ET3", "ET4", "ET5", "ET6", "ET7"},
	} {
		for i, text := range language {
			if got, known := EventType(text, Brazil); !known || got != dataset.EventTypes[i] {
				t.Errorf("%s is %s", text, got)
			}
		}
	}
	for _, text := range []string{"3", "BL9", "BL0", "BL0.1", "banking", ""} {
		if got, known := BusinessLine(text, ""); known {
			t.Errorf("%q is %s", text, got)
		}
	}
}

func TestEveryItemAndColumnIsInTheVocabulary(t *testing.T) {
	for _, item := range slices.Concat(dataset.LedgerItems, dataset.BalanceItems) {
		if got, _ := Item(item); got != item {
			t.Errorf("the item %s is read as %q", item, got)
		}
	}
	for _, schema := range dataset.Schemas {
		for _, column := range schema.Columns {
			if NewHeader(column.Name+" (EUR)").Names(column.Name) == Unlike {
				t.Errorf("the column %s is not known", column.Name)
			}
		}
	}
}
