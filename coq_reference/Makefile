# Builds the proofs and the drivers. This succeeds even on an admitted proof: `make coq`, one
# folder up, also checks what each theorem assumes.

# What each Extract.v loads. The drivers need no proof beyond these.
MODEL = theories/Proofs/Decisions.vo theories/Runtime/Updates.vo theories/Slick/Deadlines.vo
LEDGER_MODEL = $(addprefix theories/Ledger/,Accesses.vo Confidence.vo Vouching.vo)
LEDGER = extraction/ledger

.PHONY: all proofs clean FORCE
.NOTPARALLEL:

all: proofs build/driver $(LEDGER)/build/driver

proofs: CoqMakefile
	$(MAKE) -f CoqMakefile

$(MODEL) &: CoqMakefile FORCE
	$(MAKE) -f CoqMakefile $(MODEL)

$(LEDGER_MODEL) &: CoqMakefile FORCE
	$(MAKE) -f CoqMakefile $(LEDGER_MODEL)

CoqMakefile: _CoqProject
	coq_makefile -f _CoqProject -o CoqMakefile

define extract
	rm -rf $(@D)
	mkdir $(@D)
	cp $(filter-out %.vo,$^) $(@D)
	cd $(@D) && coqc -Q "$(CURDIR)/theories" JustAct Extract.v
	cd $(@D) && ocamlfind ocamlopt -o driver $$(ocamlfind ocamldep -sort *.mli *.ml)
endef

build/driver: $(MODEL) extraction/Extract.v extraction/driver.ml
	$(extract)

$(LEDGER)/build/driver: $(LEDGER_MODEL) $(LEDGER)/Extract.v $(LEDGER)/driver.ml
	$(extract)

clean: CoqMakefile
	$(MAKE) -f CoqMakefile cleanall
	rm -rf build $(LEDGER)/build CoqMakefile CoqMakefile.conf .CoqMakefile.d
