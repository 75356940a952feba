package names

var headers = newVocabulary(`
date: data; fecha; accounting date; posting date; booking date; date of accounting; data contábil; data de contabilização; data do lançamento; fecha contable; fecha de contabilización; fecha del asiento; dt lançamento; dt contábil; f contable
id: identifier; posting id; transaction id; identificador
account: conta; cuenta; account code; account number; account no; gl account; conta contábil; código da conta; cuenta contable; código de cuenta; número de cuenta; número da conta; cód conta; cód cuenta; account id; gl code; nominal code; ledger account
amount: importe; monto; montante; quantia; gross amount; gross loss; loss amount; gross loss amount; valor bruto; perda bruta; valor da perda; importe bruto; pérdida bruta; monto bruto; importe de la pérdida
debit: debits; dr; débito; débitos; debe; cargo; cargos; debit amount; valor do débito; importe debe
credit: credits; cr; crédito; créditos; haber; abono; abonos; credit amount; valor do crédito; importe haber
business_line: business lines; line of business; bl; linha de negócio; linha de negócios; línea de negocio; línea de negocios
currency: ccy; currency code; moeda; moneda; divisa
description: descrição; histórico; descripción; concepto
item: rubrica; partida; rubro
sign: sinal; signo
event: event id; evento; id do evento; id del evento; código do evento; código del evento
event_type: et; loss event type; event category; tipo de evento; categoria de evento; tipo de evento de perda; tipo de evento de pérdida
recovery: recoveries; recovered; direct recovery; direct recoveries; recovery amount; recuperação; recuperações; recuperado; valor recuperado; valor da recuperação; recuperación; recuperaciones; recupero; importe recuperado
insurance_recovery: insurance recoveries; recuperação de seguro; recuperação de seguros; recuperação por seguro; recuperações de seguros; recuperación de seguro; recuperación de seguros; recuperación por seguro; recuperación por seguros; recuperaciones de seguros
occurred: occurrence date; date of occurrence; ocorrência; data de ocorrência; ocurrencia; fecha de ocurrencia
discovered: discovery date; date of discovery; descoberta; data de descoberta; descubrimiento; fecha de descubrimiento; fecha de detección
credit_related: credit boundary; ligado a crédito; relacionado a crédito; associado a crédito; relacionado con crédito; vinculado a crédito
near_miss: quase perda; cuasi pérdida; casi pérdida
excluded: excluído; excluída
region: região; región
size: porte; tamanho; tamaño
value: valor; market value; valor de mercado
rate: taxa; tasa; exchange rate; fx rate; taxa de câmbio; câmbio; cotação; tipo de cambio; tasa de cambio; interest rate; taxa de juros; tipo de interés; tasa de interés
name: nome; nombre
beta:
index: índice
specific_sigma: sigma específico
claims: sinistros; siniestros
policies: apólices; pólizas
years: anos; años
issuer: emissor; emisor
sector: setor
rating: classificação; calificación
recovery_mean: mean recovery; recuperação média; recuperación media
recovery_sd: desvio da recuperação; desviación de la recuperación
duration: duração; duración
face: face value; nominal; valor nominal; valor de face
coupon: cupom; cupão; cupón
frequency: frequência; frecuencia
maturity: vencimento; vencimiento
margin: margem; margen
floor: piso; suelo
from: de; desde
spread: diferencial
origin: origem; origen; origin year; origin period; accident year; ano de origem; ano de ocorrência; año de origen; año de ocurrencia
development: dev; lag; development year; development period; development lag; desenvolvimento; desarrollo; ano de desenvolvimento; año de desarrollo
cumulative: cumulative paid; acumulado; acumulada; cumulativo
incremental: incremental paid; incremento; increment
`)

// looseHeaders serve only where no header names the column more surely.
var looseHeaders = map[string][]string{
	"amount": {"value", "valor", "vlr", "valorlancamento", "valorcontabil", "loss", "perda", "perdida"},
	"value":  {"amount", "importe", "monto", "index", "indice"},
	"rate":   {"yield", "tipo"},
	"name":   {"currency", "moeda", "moneda", "divisa"},
}

var vagueHeaders = newVocabulary(`
date: period; period end; month; month end; transaction date; reporting date; balance date; as of; as of date; período; mês; competência; data-base; data de referência; fecha de cierre; fecha de referencia; fecha de operación
account: account name; code; código; nome da conta; nombre de la cuenta; item; rubrica; partida; rubro
amount: balance; closing balance; saldo; saldo final
item: category; categoria
`)

var sides = newVocabulary(`
debit or credit: d/c; c/d; dr/cr; cr/dr; d/h; debit/credit; débito/crédito; debe/haber; side; natureza; naturaleza; sign; sinal; signo
`)

var multiples = newVocabulary(`
thousands: thousand; 000; 000s; keur; teur; mil; milhar; milhares; miles
millions: million; meur; milhão; milhões; millones
`)

var businessLines = newVocabulary(`
corporate_finance: finanças corporativas; finanzas corporativas; financiación empresarial; financiamento das empresas
trading_sales: trading and sales; negociação e vendas; negociación y ventas
retail_banking: varejo; banca de retalho; banca minorista
commercial_banking: comercial; banca comercial
payment_settlement: payment and settlement; payments and settlements; payments and settlement; pagamentos e liquidações; pagamento e liquidação; pago y liquidación; pagos y liquidación; liquidación y pagos
agency_services: serviços de agente financeiro; serviços de agência; servicios de agencia
asset_management: administração de ativos; gestão de ativos; administración de activos; gestión de activos
retail_brokerage: corretagem de varejo; intermediación minorista
corporate_items: itens corporativos; elementos corporativos; partidas corporativas
`)

var eventTypes = newVocabulary(`
internal_fraud: fraudes internas; fraude interna; fraude interno
external_fraud: fraudes externas; fraude externa; fraude externo
employment_practices: employment practices and workplace safety; demandas trabalhistas; demandas trabalhistas e segurança deficiente do local de trabalho; relaciones laborales; relaciones laborales y seguridad en el puesto de trabajo
clients_products: clients, products and business practices; práticas inadequadas; práticas inadequadas relativas a clientes, produtos e serviços; clientes, productos y prácticas empresariales; clientes e produtos; clientes y productos
physical_assets: damage to physical assets; danos a ativos físicos; danos a ativos físicos próprios ou em uso pela instituição; daños a activos materiales; daños a activos físicos
business_disruption: business disruption and system failures; business disruption and systems failures; interrupção das atividades; situações que acarretem a interrupção das atividades da instituição; incidencias en el negocio y fallos en los sistemas
it_failures: falhas em sistemas; falhas em sistemas de tecnologia da informação; falhas em sistemas, processos ou infraestrutura de tecnologia da informação (TI)
execution_delivery: execution, delivery and process management; falhas na execução; falhas na execução, no cumprimento de prazos ou no gerenciamento das atividades da instituição; falhas na execução, cumprimento de prazos e gerenciamento das atividades na instituição; ejecución, entrega y gestión de procesos
`)

var items = newVocabulary(`
interest_income: receita de juros; receitas de juros; ingresos por intereses
interest_expense: interest expenses; despesa de juros; despesas de juros; gastos por intereses
dividend_income: receita de dividendos; receitas de dividendos; ingresos por dividendos
fee_income: fee and commission income; receitas de serviços; receitas de comissões; ingresos por comisiones
fee_expense: fee and commission expense; despesas de serviços; despesas de comissões; gastos por comisiones
other_operating_income: outras receitas operacionais; otros ingresos de explotación; otros ingresos operativos
outsourcing_fees: despesas de terceirização; gastos de externalización
other_operating_expense: outras despesas operacionais; otros gastos de explotación; otros gastos operativos
trading_pnl: trading p&l; resultado da carteira de negociação; resultado de la cartera de negociación; resultado de negociación; resultado de negociação
banking_book_pnl: banking book p&l; resultado da carteira bancária; resultado de la cartera bancaria
gross_income: receita bruta; ingresos brutos
excluded: excluído
loans: empréstimos; préstamos
assets: ativos; activos
interest_earning_assets: ativos geradores de juros; activos que devengan intereses
own_funds: patrimônio de referência; fundos próprios; fondos propios
credit_requirement: requisito de crédito
market_requirement: requisito de mercado
`)

var totals = newVocabulary(`
total: totals; grand total; subtotal; sub total; sum; totais; total geral; totalizador; soma; somatório; totales; total general; gran total; suma; sumas; suma total
`)

var notes = newVocabulary(`
note: notes; source; sources; generated; exported; printed; prepared; page; página; elaborado; end; nota; notas; obs; fonte; gerado; emitido; fim; fuente; generado; fin
`)
