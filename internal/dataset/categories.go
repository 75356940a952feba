package dataset

// BusinessLines are Basel's eight, in Basel's order.
var BusinessLines = []string{
	"corporate_finance", "trading_sales", "retail_banking", "commercial_banking",
	"payment_settlement", "agency_services", "asset_management", "retail_brokerage",
}

// CorporateItems is the line of losses that strike the firm as a whole.
const CorporateItems = "corporate_items"

// EventTypes are Basel's seven, in Basel's order.
var EventTypes = []string{
	"internal_fraud", "external_fraud", "employment_practices", "clients_products",
	"physical_assets", "business_disruption", "execution_delivery",
}

// ITFailures is Brazil's seventh event type. Under any other rule set it is
// read as business_disruption.
const ITFailures = "it_failures"

// LedgerItems are what income and expense accounts map to.
var LedgerItems = []string{
	"interest_income", "interest_expense", "dividend_income", "fee_income", "fee_expense",
	"other_operating_income", "outsourcing_fees", "other_operating_expense",
	"trading_pnl", "banking_book_pnl", "gross_income", "excluded",
}

// BalanceItems are what balance accounts map to.
var BalanceItems = []string{
	"loans", "assets", "interest_earning_assets", "own_funds", "credit_requirement", "market_requirement",
}
