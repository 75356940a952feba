package models

// The GORM records. The log is the truth: runRow, and the kind and subject of
// recordRow, only index it, and Verify compares them with it.

type blobRow struct {
	Digest string `gorm:"primaryKey"`
	// Content is one zstd frame.
	Content []byte
}

func (blobRow) TableName() string { return "blobs" }

// headRow is the one row that every writer locks, so that indexes have no gaps.
type headRow struct {
	ID   int `gorm:"primaryKey"`
	Size int64
}

func (headRow) TableName() string { return "log_head" }

type recordRow struct {
	Idx     int64 `gorm:"primaryKey;autoIncrement:false"`
	Kind    string
	Subject string
	Body    string
}

func (recordRow) TableName() string { return "log_records" }

// hashRow is a node of the Merkle tree, at tlog's storage index.
type hashRow struct {
	Idx  int64 `gorm:"primaryKey;autoIncrement:false"`
	Hash []byte
}

func (hashRow) TableName() string { return "log_hashes" }

// checkpointRow is the checkpoint signed for an approval, the log's last
// record at that size.
type checkpointRow struct {
	Size int64 `gorm:"primaryKey;autoIncrement:false"`
	Note string
}

func (checkpointRow) TableName() string { return "log_checkpoints" }

type runRow struct {
	Entity string `gorm:"primaryKey"`
	Period string `gorm:"primaryKey"`
	Number int    `gorm:"primaryKey;autoIncrement:false"`
	State  string
	// SealedAt is in Unix seconds, since drivers write times differently.
	SealedAt    int64
	Manifest    string
	Inputs      string
	Calculation int
	Late        bool
	Blocked     bool
	Replaces    int
	Figure      string
	// Filed is a value's JSON, since SQLite would turn a decimal into a float.
	Filed    string
	Currency string
}

func (runRow) TableName() string { return "runs" }

type passwordRow struct {
	Name        string `gorm:"primaryKey"`
	Hash        string
	Failures    int
	LockedUntil int64
}

func (passwordRow) TableName() string { return "passwords" }
