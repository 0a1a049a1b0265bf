let rec random count seed numbers =
  if count = 0 then numbers else random (count - 1) ((seed * 1103515245 + 12345) mod 2147483648) (seed :: numbers)

let rec merge (xs : int list) ys =
  match xs with
  | [] -> ys
  | x :: xt -> (match ys with [] -> xs | y :: yt -> if x <= y then x :: merge xt ys else y :: merge xs yt)

let rec split xs left right = match xs with [] -> (left, right) | x :: rest -> split rest (x :: right) left

let rec sort xs =
  match xs with
  | _ :: _ :: _ -> let left, right = split xs [] [] in merge (sort left) (sort right)
  | _ -> xs

let rec checksum xs total = match xs with [] -> total | x :: rest -> checksum rest ((total * 31 + x) mod 1000000007)
let rec rounds n total = if n = 0 then total else rounds (n - 1) (checksum (sort (random 5000 n [])) total)
let () = print_int (rounds 40 0)
