# Compiles what `python -m justact_proofs.coq` has translated. This succeeds even on an admitted
# proof: `make coq`, one folder up, also checks what each theorem assumes.

.PHONY: proofs clean FORCE

proofs: CoqMakefile
	$(MAKE) -f CoqMakefile

%.vo: CoqMakefile FORCE
	$(MAKE) -f CoqMakefile $@

CoqMakefile: _CoqProject
	coq_makefile -f _CoqProject -o CoqMakefile

clean:
	rm -rf theories/Generated CoqMakefile CoqMakefile.conf .CoqMakefile.d .*.cache
	find theories \( -name '*.vo' -o -name '*.vo[ks]' -o -name '*.glob' -o -name '.*.aux' \) -delete
