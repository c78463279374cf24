(** One small run, in which the premises of the theorems hold. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees.
From JustAct Require Import Runtime.Configs Runtime.Messages Runtime.Updates.

#[local] Coercion Word : string >-> Fact.
#[local] Coercion Const : string >-> Atom.
#[local] Arguments cons {A} & _ _.

Definition is_true (atom : Atom) : Literal := {| positive := true; cond := Holds atom |}.
Definition is_false (atom : Atom) : Literal := {| positive := false; cond := Holds atom |}.

(** [error if A says (B says F).] *)
Definition no_nested_says : Rule := {|
  head := "error";
  body := [is_true (Tuple [Var "A"; "says"; Tuple [Var "B"; "says"; Var "F"]])];
|}.

(** [error if error _.] *)
Definition reasons_are_errors : Rule :=
  {| head := "error"; body := [is_true (Tuple ["error"; Wildcard])] |}.

(** [error (Author speaks for Other) if Author says (Other says _).] *)
Definition speak_for_yourself : Rule := {|
  head := Tuple ["error"; Tuple [Var "Author"; "speaks"; "for"; Var "Other"]];
  body := [is_true (Tuple [Var "Author"; "says"; Tuple [Var "Other"; "says"; Wildcard]])];
|}.

(** [Reader reads data if actor Reader and amy says (trust Reader) and not banned Reader.] *)
Definition the_trusted_read : Rule := {|
  head := Tuple [Var "Reader"; "reads"; "data"];
  body := [
    is_true (Tuple ["actor"; Var "Reader"]);
    is_true (Tuple ["amy"; "says"; Tuple ["trust"; Var "Reader"]]);
    is_false (Tuple ["banned"; Var "Reader"])
  ];
|}.

(** [paradox if not paradox.] *)
Definition paradox : Rule := {| head := "paradox"; body := [is_false "paradox"] |}.

(** [enough if patients N and { N >= 10 }.] *)
Definition enough_patients : Rule := {|
  head := "enough";
  body := [
    is_true (Tuple ["patients"; Var "N"]);
    {| positive := true; cond := Compare [Term (Var "N")] AtLeast [Term "10"] |}
  ];
|}.

(** [until DATE. expired if until End and { now >= End }. granted if not expired.] *)
Definition leave_until (date : string) : Policy := [
  {| head := Tuple ["until"; Const date]; body := [] |};
  {| head := "expired";
     body := [
       is_true (Tuple ["until"; Var "End"]);
       {| positive := true; cond := Compare [Now] AtLeast [Term (Var "End")] |}
     ] |};
  {| head := "granted"; body := [is_false "expired"] |}
].

Definition in_1970 : Values.Moment := Some BinNums.Z0.

Definition agreement : Message := {|
  author := "consortium";
  contents := [reasons_are_errors; speak_for_yourself; the_trusted_read; paradox];
|}.

Definition trust_bob : Fact := Node ["trust"; "bob"].

Definition amy_trusts_bob : Message :=
  {| author := "amy"; contents := [{| head := as_atom trust_bob; body := [] |}] |}.

Definition bob_acts : Action := {| actor := "bob"; basis := agreement; extra := [amy_trusts_bob] |}.

Definition bob_reads : Fact * Fact := (Word "bob", Node ["bob"; "reads"; "data"]).

Definition bobs_policy : Policy := flat_map extract (payload bob_acts).

(** Dan puts words in Amy's mouth, under an agreement that does not forbid it. *)
Definition dan_forges : Action := {|
  actor := "dan";
  basis := {| author := "consortium"; contents := [] |};
  extra := [{|
    author := "dan";
    contents := [{| head := Tuple ["amy"; "says"; as_atom trust_bob]; body := [] |}];
  |}];
|}.

(** Bob is about to act; he has acted; the agreement has been withdrawn. *)
Definition ready : Config Action Message :=
  {| enacted := []; explicit := [agreement; amy_trusts_bob]; agreed := [agreement] |}.
Definition acted := reconfigure ready (Configs.Enact bob_acts).
Definition withdrawn := reconfigure acted (Configs.Agree []).

(** All five updates, from the initial system to [acted]. *)
Definition run : list (Update Fact Action Message) := [
  StateAs (Word "consortium") agreement;
  Agree [agreement];
  StateAs (Word "amy") amy_trusts_bob;
  Gossip (Word "consortium") (Word "bob") agreement;
  Gossip (Word "amy") (Word "bob") amy_trusts_bob;
  Enact bob_acts;
  Forget (Word "bob") amy_trusts_bob
].
