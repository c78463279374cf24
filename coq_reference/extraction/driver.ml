(* Answers one request a line with the extracted model. It only converts values.

   Requests and answers are trees, written as tokens with spaces between them: "(", ")", and
   leaves. A leaf is "x" and then its bytes in hexadecimal. *)

open Syntax

(* A fact is such a tree already. *)
type tree = coq_Fact

let malformed what = failwith ("not " ^ what)

let read_tree (line : string) : tree =
  let leaf token =
    let byte i = Char.chr (int_of_string ("0x" ^ String.sub token (1 + (2 * i)) 2)) in
    Word (String.init (String.length token / 2) byte)
  in
  let rec one = function
    | "(" :: rest -> many [] rest
    | token :: rest when String.starts_with ~prefix:"x" token -> (leaf token, rest)
    | _ -> malformed "a tree"
  and many parts = function
    | ")" :: rest -> (Node (List.rev parts), rest)
    | tokens -> let part, rest = one tokens in many (part :: parts) rest
  in
  match one (String.split_on_char ' ' line) with tree, [] -> tree | _ -> malformed "one tree"

let rec print_tree = function
  | Word text -> print_char 'x'; String.iter (fun c -> Printf.printf "%02x" (Char.code c)) text
  | Node parts ->
      print_string "( ";
      List.iter (fun part -> print_tree part; print_char ' ') parts;
      print_char ')'

(* From trees to the model's values. *)

let to_list convert = function Node parts -> List.map convert parts | _ -> malformed "a list"

let to_nat = function
  | Word digits ->
      let rec count n nat = if n <= 0 then nat else count (n - 1) (Datatypes.S nat) in
      count (int_of_string digits) Datatypes.O
  | _ -> malformed "a number"

(* An integer is written in binary, with "-" before a negative one. *)
let to_z = function
  | Word bits ->
      let push z = function
        | '0' -> BinInt.Z.double z
        | '1' -> BinInt.Z.succ_double z
        | '-' -> z
        | _ -> malformed "an integer"
      in
      let size = String.fold_left push BinNums.Z0 bits in
      if String.starts_with ~prefix:"-" bits then BinInt.Z.opp size else size
  | _ -> malformed "an integer"

let to_moment = function Node [] -> None | now -> Some (to_z now)

let to_bounds = function
  | Node [ facts; depth; leaves ] ->
      { facts = to_nat facts; depth = to_nat depth; leaves = to_nat leaves }
  | _ -> malformed "bounds"

let rec to_atom = function
  | Word text -> Const text
  | Node [ Word "Var"; Word name ] -> Var name
  | Node [ Word "Wildcard" ] -> Wildcard
  | Node (Word "Tuple" :: parts) -> Tuple (List.map to_atom parts)
  | _ -> malformed "an atom"

let operators = [ ("<", Less); ("<=", AtMost); (">", Greater); (">=", AtLeast) ]
let to_side = to_list (function Node [ Word "Now" ] -> Now | atom -> Term (to_atom atom))

let to_cond = function
  | Node [ Word "Compare"; left; Word operator; right ] ->
      Compare (to_side left, List.assoc operator operators, to_side right)
  | Node [ Word "Holds"; atom ] -> Holds (to_atom atom)
  | Node (Word "Same" :: atoms) -> Same (List.map to_atom atoms)
  | Node (Word "Diff" :: atoms) -> Diff (List.map to_atom atoms)
  | _ -> malformed "a condition"

let to_literal = function
  | Node [ Word sign; cond ] -> { positive = bool_of_string sign; cond = to_cond cond }
  | _ -> malformed "a literal"

let to_rule = function
  | Node (head :: body) -> { head = to_atom head; body = List.map to_literal body }
  | _ -> malformed "a rule"

let to_message = function
  | Node [ author; rules ] -> { Messages.author; contents = to_list to_rule rules }
  | _ -> malformed "a message"

let to_action = function
  | Node [ actor; basis; extra ] ->
      { Messages.actor; basis = to_message basis; extra = to_list to_message extra }
  | _ -> malformed "an action"

let to_config = function
  | Node [ enacted; explicit; agreed ] ->
      { Configs.enacted = to_list to_action enacted;
        explicit = to_list to_message explicit;
        agreed = to_list to_message agreed }
  | _ -> malformed "a configuration"

let to_system = function
  | Node [ config; views ] ->
      let to_view = function
        | Node [ agent; message ] -> (agent, to_message message)
        | _ -> malformed "a view"
      in
      { Updates.config = to_config config; views = to_list to_view views }
  | _ -> malformed "a system"

let to_update = function
  | Node [ Word "StateAs"; agent; message ] -> Updates.StateAs (agent, to_message message)
  | Node [ Word "Enact"; action ] -> Updates.Enact (to_action action)
  | Node [ Word "Agree"; agreements ] -> Updates.Agree (to_list to_message agreements)
  | Node [ Word "Gossip"; sender; receiver; message ] ->
      Updates.Gossip (sender, receiver, to_message message)
  | Node [ Word "Forget"; agent; message ] -> Updates.Forget (agent, to_message message)
  | _ -> malformed "an update"

(* And back. *)

let of_list convert items = Node (List.map convert items)
let of_bool value = Word (string_of_bool value)

let of_nat nat =
  let rec count n = function Datatypes.O -> n | Datatypes.S less -> count (n + 1) less in
  Word (string_of_int (count 0 nat))

let rec bits_of = function
  | BinNums.Coq_xH -> "1"
  | BinNums.Coq_xO half -> bits_of half ^ "0"
  | BinNums.Coq_xI half -> bits_of half ^ "1"

let of_z = function
  | BinNums.Z0 -> Word "0"
  | BinNums.Zpos size -> Word (bits_of size)
  | BinNums.Zneg size -> Word ("-" ^ bits_of size)

let of_value { Values.kind; amount } =
  let name = match kind with NUMBER -> "NUMBER" | INSTANT -> "INSTANT" | DURATION -> "DURATION" in
  Node [ Word name; of_z amount.coq_Qnum; Word (bits_of amount.coq_Qden) ]

let rec of_atom = function
  | Const text -> Word text
  | Var name -> Node [ Word "Var"; Word name ]
  | Wildcard -> Node [ Word "Wildcard" ]
  | Tuple parts -> Node (Word "Tuple" :: List.map of_atom parts)

let of_side = of_list (function Now -> Node [ Word "Now" ] | Term atom -> of_atom atom)

let of_cond = function
  | Compare (left, operator, right) ->
      let sign, _ = List.find (fun (_, each) -> each = operator) operators in
      Node [ Word "Compare"; of_side left; Word sign; of_side right ]
  | Holds atom -> Node [ Word "Holds"; of_atom atom ]
  | Same atoms -> Node (Word "Same" :: List.map of_atom atoms)
  | Diff atoms -> Node (Word "Diff" :: List.map of_atom atoms)

let of_literal { positive; cond } = Node [ of_bool positive; of_cond cond ]
let of_rule { head; body } = Node (of_atom head :: List.map of_literal body)
let of_message { Messages.author; contents } = Node [ author; of_list of_rule contents ]

let of_action { Messages.actor; basis; extra } =
  Node [ actor; of_message basis; of_list of_message extra ]

let of_config { Configs.enacted; explicit; agreed } =
  Node [ of_list of_action enacted; of_list of_message explicit; of_list of_message agreed ]

let of_system { Updates.config; views } =
  let of_view (agent, message) = Node [ agent; of_message message ] in
  Node [ of_config config; of_list of_view views ]

let answer = function
  | Node [ Word "default_bounds" ] ->
      let { facts; depth; leaves } = coq_DEFAULT_BOUNDS in
      of_list of_nat [ facts; depth; leaves ]
  | Node [ Word "safe"; rule ] -> of_bool (Decisions.decide_safe (to_rule rule))
  | Node [ Word "value_of"; atom ] ->
      of_list of_value (Option.to_list (Values.value_of (to_atom atom)))
  | Node [ Word "demand"; fact; time ] ->
      let of_demand ((agent, deed), due) = Node [ agent; deed; of_z due ] in
      of_list of_demand (Option.to_list (Deadlines.demand fact (to_z time)))
  | Node [ Word "erasure"; effect ] -> Deadlines.erasure effect
  | Node [ Word "model"; policy; bounds; now ] ->
      let model = Semantics.model (to_list to_rule policy) (to_bounds bounds) (to_moment now) in
      Node [ Node model.trues; Node model.unknowns; of_bool model.bound_exceeded ]
  | Node [ Word "judge"; config; action; bounds; now ] ->
      let config, action, bounds = (to_config config, to_action action, to_bounds bounds) in
      let now = to_moment now in
      let of_effect (affector, fact) = Node [ affector; fact ] in
      Node [ of_list of_effect (Messages.effects bounds now action);
             of_bool (Decisions.decide_valid_act bounds now action);
             of_bool (Decisions.decide_sourced config action);
             of_bool (Decisions.decide_explicitly_sourced config action);
             of_bool (Decisions.decide_based config action);
             of_bool (Decisions.decide_permitted bounds now config action);
             of_bool (Decisions.decide_permitted_to_enact bounds now config action) ]
  | Node [ Word "step"; system; update ] ->
      of_list of_system (Option.to_list (Extract.slick_step (to_system system) (to_update update)))
  | Node [ Word "chain"; updates ] ->
      of_list of_system (Option.to_list (Extract.slick_chain (to_list to_update updates)))
  | _ -> malformed "a request"

let () =
  try
    while true do
      print_tree (answer (read_tree (input_line stdin)));
      print_newline ()
    done
  with End_of_file -> ()
