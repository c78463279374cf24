(* Answers one request a line with the extracted ledger. It only converts and keeps values.

   A line is a tree: "(", ")", numbers and words, with spaces between them. An entry or a ledger is
   kept once it is made, and named by its number from then on. To learn what the dialect says, the
   driver writes a question of its own, and reads the reply before it answers. *)

open Entries

type tree = Leaf of string | Node of tree list

let malformed what = failwith ("not " ^ what)

let receive () =
  let close stack token =
    match (token, stack) with
    | "(", _ -> [] :: stack
    | ")", parts :: outer :: rest -> (Node (List.rev parts) :: outer) :: rest
    | _, parts :: rest -> (Leaf token :: parts) :: rest
    | _ -> malformed "a tree"
  in
  match List.fold_left close [ [] ] (String.split_on_char ' ' (input_line stdin)) with
  | [ [ tree ] ] -> tree
  | _ -> malformed "one tree"

let rec text = function
  | Leaf token -> token
  | Node parts -> String.concat " " (("(" :: List.map text parts) @ [ ")" ])

let send kind parts = print_endline (text (Node (Leaf kind :: parts)))

(* From trees to the model's values. *)

let entries = Hashtbl.create 64
let ledgers = Hashtbl.create 64

let to_int = function Leaf digits -> int_of_string digits | _ -> malformed "a number"
let to_bool tree = to_int tree = 1
let to_pair left right = function Node [ a; b ] -> (left a, right b) | _ -> malformed "a pair"
let to_list convert = function Node parts -> List.map convert parts | _ -> malformed "a list"
let to_option convert tree = List.nth_opt (to_list convert tree) 0

let to_nat tree =
  let rec unary n = if n = 0 then Datatypes.O else Datatypes.S (unary (n - 1)) in
  if to_int tree < 0 then malformed "a count" else unary (to_int tree)

let to_time tree =
  let open BinNums in
  let rec binary n =
    if n = 1 then Coq_xH
    else if n mod 2 = 0 then Coq_xO (binary (n / 2))
    else Coq_xI (binary (n / 2))
  in
  match to_int tree with 0 -> Z0 | n when n > 0 -> Zpos (binary n) | n -> Zneg (binary (-n))

let to_signed convert = function
  | Node [ key; system; content ] ->
      { Signatures.key = to_nat key; system = to_nat system; content = convert content }
  | _ -> malformed "a signature"

let to_roster = function
  | Node [ system; members; administrators; threshold; revoked; enforcing;
           Node [ facts; depth; leaves ]; edition; office ] ->
      { Roster.system = to_nat system; members = to_list (to_pair to_nat to_nat) members;
        administrators = to_list to_nat administrators; threshold = to_nat threshold;
        revoked = to_list to_nat revoked; enforcing = to_bool enforcing;
        bounds = { Syntax.facts = to_nat facts; depth = to_nat depth; leaves = to_nat leaves };
        edition = to_nat edition; office = to_option to_nat office }
  | _ -> malformed "a roster"

let to_copy =
  to_signed (function
    | Node [ message; salt; edition; draft ] ->
        { Statement.message = to_nat message; salt = to_nat salt; edition = to_nat edition;
          draft = to_bool draft }
    | _ -> malformed "a statement")

let to_mark = function
  | Node [ seen; time ] -> { seen = to_list (Hashtbl.find entries) seen; time = to_time time }
  | _ -> malformed "a mark"

let to_opening = function
  | Node [ actor; nonce; basis; extra ] ->
      { Opening.actor = to_nat actor; nonce = to_nat nonce; basis = to_copy basis;
        extra = to_list to_copy extra }
  | _ -> malformed "an opening"

let to_deed = function
  | Node [ Leaf "Enactment"; enactor; opening; mark ] ->
      let opening = to_opening opening in
      Datatypes.Coq_inl { Enactment.actor = to_nat enactor; opening; mark = to_option to_mark mark }
  | Node [ Leaf "Write"; writer; salt; effect; action; contents; mark ] ->
      Datatypes.Coq_inr
        { Write.writer = to_nat writer; salt = to_nat salt; effect = to_nat effect;
          action = to_nat action; contents = to_nat contents; mark = to_mark mark }
  | _ -> malformed "a deed"

let to_withdrawal = function
  | Node [ author; copies ] ->
      { Withdrawal.author = to_nat author; copies = to_list to_copy copies }
  | _ -> malformed "a withdrawal"

let to_fulfilment = function
  | Node [ agent; tags; mark ] ->
      { Fulfilment.agent = to_nat agent; tags = to_list (to_pair to_opening to_nat) tags;
        mark = to_mark mark }
  | _ -> malformed "a fulfilment"

let to_proposal = function
  | Node [ Leaf "Roster"; serial; roster ] ->
      { Proposal.serial = to_nat serial; change = Datatypes.Coq_inl (to_roster roster) }
  | Node [ Leaf "Agreements"; serial; copies ] ->
      { Proposal.serial = to_nat serial; change = Datatypes.Coq_inr (to_list to_copy copies) }
  | _ -> malformed "a proposal"

let to_entry = function
  | Node [ Leaf "Does"; signed ] -> Does (to_signed to_deed signed)
  | Node [ Leaf "Withdraws"; signed ] -> Withdraws (to_signed to_withdrawal signed)
  | Node [ Leaf "Fulfils"; signed ] -> Fulfils (to_signed to_fulfilment signed)
  | Node [ Leaf "Changes"; proposal; approvals ] ->
      Changes { proposal = to_proposal proposal;
                approvals = to_list (to_signed to_proposal) approvals }
  | Node [ Leaf "Junk"; digest ] -> Junk (to_nat digest)
  | _ -> malformed "an entry"

let to_request = function
  | Node [ reader; holder; nonce; effect; action; mark ] ->
      { Accesses.Request.reader = to_nat reader; holder = to_nat holder; nonce = to_nat nonce;
        effect = to_nat effect; action = to_nat action; mark = to_option to_mark mark }
  | _ -> malformed "a request"

let to_duty = function
  | Node [ agent; deed; due ] ->
      { Duty.agent = to_nat agent; deed = to_nat deed; due = to_time due }
  | _ -> malformed "a duty"

let to_grounds = function
  | Node [ salt; copies; mark ] ->
      { Vouching.Grounds.salt = to_nat salt; copies = to_list to_copy copies; mark = to_mark mark }
  | _ -> malformed "grounds"

let to_disclosure = function
  | Node [ sender; receiver; copies ] ->
      { Confidence.Disclosure.sender = to_nat sender; receiver = to_nat receiver;
        copies = to_list to_nat copies }
  | _ -> malformed "a disclosure"

(* A table of copies, each with its author and its audience. *)
let to_addressing table =
  let rows = to_list (to_pair to_nat (to_pair to_nat (to_option (to_list to_nat)))) table in
  { Confidence.Addressing.author = (fun copy -> fst (List.assoc copy rows));
    only = (fun copy -> snd (List.assoc copy rows)) }

(* And back. *)

let of_int n = Leaf (string_of_int n)
let of_bool value = of_int (if value then 1 else 0)
let of_list convert items = Node (List.map convert items)
let of_option convert item = of_list convert (Option.to_list item)
let of_pair left right (a, b) = Node [ left a; right b ]

let of_nat nat =
  let rec count = function Datatypes.O -> 0 | Datatypes.S less -> 1 + count less in
  of_int (count nat)

let of_time time =
  let open BinNums in
  let rec count = function Coq_xH -> 1 | Coq_xO n -> 2 * count n | Coq_xI n -> (2 * count n) + 1 in
  of_int (match time with Z0 -> 0 | Zpos n -> count n | Zneg n -> -count n)

let of_bounds { Syntax.facts; depth; leaves } = of_list of_nat [ facts; depth; leaves ]

let of_roster (r : _ Roster.coq_Roster) =
  Node [ of_nat r.system; of_list (of_pair of_nat of_nat) r.members;
         of_list of_nat r.administrators; of_nat r.threshold; of_list of_nat r.revoked;
         of_bool r.enforcing; of_bounds r.bounds; of_nat r.edition; of_option of_nat r.office ]

let of_copy { Signatures.key; system; content = { Statement.message; salt; edition; draft } } =
  Node [ of_nat key; of_nat system;
         Node [ of_nat message; of_nat salt; of_nat edition; of_bool draft ] ]

let of_duty { Duty.agent; deed; due } = Node [ of_nat agent; of_nat deed; of_time due ]

let of_status = function
  | Duties.OPEN -> Leaf "open"
  | MET -> Leaf "met"
  | LATE -> Leaf "late"
  | OVERDUE -> Leaf "overdue"

let of_fulfilled { History.Fulfilled.agent; tag = (opening, deed); position; date } =
  Node [ of_list of_nat [ agent; opening.Opening.nonce; deed ]; of_nat position; of_time date ]

let of_state (ledger : _ History.coq_Ledger) =
  Node [ of_list (of_pair of_nat of_roster) ledger.rosters; of_nat ledger.serial;
         of_list of_nat ledger.agreed; of_list of_nat ledger.ever_agreed;
         of_list (of_pair of_nat of_copy) ledger.withdrawn;
         of_list (fun (position, _) -> of_nat position) ledger.deeds;
         of_list of_fulfilled ledger.fulfilled ]

let replies = Hashtbl.create 64

let ask question parts =
  let asked = text (Node (Leaf question :: parts)) in
  if not (Hashtbl.mem replies asked) then
    (send question parts; Hashtbl.add replies asked (receive ()));
  Hashtbl.find replies asked

let dialect =
  let at question bounds now parts =
    to_bool (ask question (of_bounds bounds :: of_option of_time now :: parts))
  in
  Extract.supplied
    (fun bounds now policy fact -> at "truth" bounds now [ of_list of_nat policy; of_nat fact ])
    (fun bounds now policy -> at "valid" bounds now [ of_list of_nat policy ])
    (fun bounds now agent fact -> at "affects" bounds now [ of_nat agent; of_nat fact ])
    (fun message -> to_nat (ask "author" [ of_nat message ]))
    (fun message edition -> to_bool (ask "readable" [ of_nat message; of_nat edition ]))
    (fun actor basis extra ->
      let payload = ask "payload" [ of_nat actor; of_nat basis; of_list of_nat extra ] in
      { Extract.actor; basis; extra; payload = to_list to_nat payload })
    (fun bounds now messages ->
      to_list to_nat (ask "possible" [ of_bounds bounds; of_time now; of_list of_nat messages ]))
    (fun fact time -> to_option to_duty (ask "duty" [ of_nat fact; of_time time ]))
    (fun effect -> to_nat (ask "erasure" [ of_nat effect ]))

let keep table value =
  let number = of_int (Hashtbl.length table) in
  Hashtbl.add table number value;
  number

let answer = function
  | Node [ Leaf "forget" ] -> Hashtbl.(reset entries; reset ledgers; reset replies); Node []
  | Node [ Leaf "entry"; entry ] -> keep entries (to_entry entry)
  | Node [ Leaf "founded"; roster ] -> keep ledgers (History.founded (to_roster roster))
  | Node (Leaf question :: number :: about) -> (
      let ledger = Hashtbl.find ledgers number in
      match (question, about) with
      | "next", [ entry ] ->
          of_pair of_bool (keep ledgers) (Extract.next dialect ledger (Hashtbl.find entries entry))
      | "state", [] -> of_state ledger
      | "copies", copies ->
          let of_one copy = of_list of_bool (Extract.of_copy dialect ledger (to_copy copy)) in
          of_list of_one copies
      | "position", [ at ] -> of_list of_bool (Extract.of_position dialect ledger (to_nat at))
      | "request", [ request; now ] ->
          of_list of_bool
            (Extract.of_request dialect ledger (to_signed to_request request) (to_time now))
      | "duties", [ at; agent; now; marks ] ->
          of_pair (of_list (of_pair of_duty of_status)) of_bool
            (Extract.of_duties dialect ledger (to_nat at) (to_nat agent) (to_option to_time now)
               (to_list to_mark marks))
      | "grounds", [ copy; grounds; fact; now ] ->
          of_list of_bool
            (Extract.of_grounds dialect ledger (to_copy copy) (to_grounds grounds) (to_nat fact)
               (to_time now))
      | "letter", [ addressing; letter; signed ] ->
          of_list of_bool
            (Extract.of_letter ledger (to_addressing addressing) (to_disclosure letter)
               (to_option (to_signed to_disclosure) signed))
      | _ -> malformed "a question")
  | _ -> malformed "a request"

let () = try while true do send "answer" [ answer (receive ()) ] done with End_of_file -> ()
