(** The meaning of Slick without comparisons: one Γ, and no moment.

    Policies were signed under this definition, so [Theorems.timeless_without_now] holds
    [Semantics.model] to it. *)

From JustAct Require Import Support.Prelude Slick.Syntax Support.Trees.
From JustAct Require Import Slick.Safety Slick.Matching Slick.Semantics.

Section Plain.
  Variables (policy : Policy) (bounds : Bounds).

  Definition plain_consequences (assumed : Fact -> bool) (facts : list Fact) : list Fact :=
    distinct (flat_map (fun rule =>
      let unblocked binding :=
        forallb (fun atom => negb (assumed (ground atom binding)))
          (truth_atoms (body rule) false) in
      map (ground (head rule)) (filter unblocked (instances rule facts))) policy).

  Definition plain_gamma (assumed : Fact -> bool) : option (list Fact) :=
    let turn facts :=
      if within bounds facts then
        let following := plain_consequences assumed facts in
        if same_set following facts then Done (Some facts) else Again following
      else Done None in
    match loop (fuel bounds) turn [] with Some result => result | None => None end.

  Definition plain_model : Model :=
    let turn under :=
      match plain_gamma (member under) with
      | None => Done EXCEEDED
      | Some over =>
          match plain_gamma (member over) with
          | None => Done EXCEEDED
          | Some raised =>
              if same_set raised under
              then Done (Build_Model under (difference over under) false)
              else Again raised
          end
      end in
    match plain_gamma (fun _ => true) with
    | None => EXCEEDED
    | Some under =>
        match loop (fuel bounds) turn under with Some result => result | None => EXCEEDED end
    end.
End Plain.
