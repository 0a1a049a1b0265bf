let rec safe (column : int) distance placed =
  match placed with
  | [] -> true
  | other :: rest ->
    other <> column && other - column <> distance && column - other <> distance && safe column (distance + 1) rest

let rec count (size : int) row column placed =
  if row = size then 1
  else if column = size then 0
  else (if safe column 1 placed then count size (row + 1) 0 (column :: placed) else 0) + count size row (column + 1) placed

let () = print_int (count 11 0 0 [])
