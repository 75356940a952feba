package models

import (
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"regcap/internal/audit"
	"regcap/internal/fault"
	"regcap/internal/progress"
	"regcap/internal/safefile"
	"regcap/internal/snapshot"
)

// checkContent reads each blob once, however many runs share it.
func (v *verifier) checkContent(ctx context.Context) error {
	var digests []snapshot.Digest
	if err := v.db.Model(&blobRow{}).Order("digest").Pluck("digest", &digests).Error; err != nil {
		return err
	}
	whole := make(map[snapshot.Digest]bool, len(digests))
	for i, digest := range digests {
		_, err := v.Blob(ctx, digest)
		whole[digest] = err == nil
		if err := v.report.Absorb(err); err != nil {
			return err
		}
		progress.Report(ctx, "verifying", int64(i+1), int64(len(digests)))
	}
	v.report.Blobs = len(digests)
	engines := map[snapshot.Digest]bool{}
	for _, status := range v.sealed {
		sealed, err := v.checkRun(ctx, status, whole)
		if err == nil && sealed != nil && v.dir != "" {
			engines[sealed.Manifest.Engine.Executable] = true
			err = v.checkCopies(sealed, status)
		}
		if err != nil {
			return err
		}
	}
	return v.checkInstallation(slices.Sorted(maps.Keys(engines)))
}

func (v *verifier) checkInstallation(engines []snapshot.Digest) error {
	for _, engine := range engines {
		path := audit.EnginePath(v.dir, engine)
		found, err := v.checkFile(path, engine, "put back the executable with that digest")
		if err != nil {
			return err
		}
		if !found {
			v.report.Caution("the executable %s is not kept here, so no bundle can include it", path)
		}
	}
	if v.dir != "" && v.report.Key != "" {
		if _, err := loadKey(v.dir, v.report.Key); err != nil {
			v.report.Caution("nothing can be signed here: %v", err)
		}
	}
	return nil
}

// checkRun returns no run if it cannot be read.
func (v *verifier) checkRun(ctx context.Context, status *audit.Status, whole map[snapshot.Digest]bool) (*audit.Sealed, error) {
	id := status.Sealed.Run
	sealed, err := audit.Load(ctx, v.reader, status.Sealed.Manifest)
	if _, damaged := errors.AsType[fault.Refusal](err); damaged {
		v.report.Found("%s cannot be read: %v", id, err)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if err := sealed.Matches(status.Sealed); err != nil {
		v.report.Found("%v", err)
	}
	for _, digest := range sealed.Digests() {
		if intact, held := whole[digest]; !held {
			v.report.Found("%s needs blob %s (%s), which is missing", id, digest, sealed.Describe(digest))
		} else if !intact {
			v.report.Found("%s needs blob %s (%s), which is damaged", id, digest, sealed.Describe(digest))
		}
	}
	return sealed, nil
}

// checkCopies does not mind a missing copy, which can be written again.
func (v *verifier) checkCopies(sealed *audit.Sealed, status *audit.Status) error {
	folder := sealed.Manifest.Run.Folder(v.dir)
	for _, document := range sealed.Manifest.Documents {
		remedy := "'regcap store publish " + sealed.Manifest.Run.String() + "' writes it again"
		if _, err := v.checkFile(filepath.Join(folder, document.Name), document.Digest, remedy); err != nil {
			return err
		}
	}
	// No damage, since an approval may have come in after this verification began.
	approved := filepath.Join(folder, audit.ApprovedCopy)
	if _, err := os.Stat(approved); err == nil && !status.State.Stands() {
		v.report.Caution("%s exists, but the log has no such approval: check the store against the approver's receipt", approved)
	}
	return nil
}

func (v *verifier) checkFile(path string, want snapshot.Digest, remedy string) (found bool, err error) {
	digest, err := safefile.Digest(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err == nil && digest != want {
		v.report.Found("%s is not the file that was sealed; %s", path, remedy)
	}
	return true, err
}
