/// Measures the laws' teeth: how many faulty families they catch, and how many sound ones they accuse.
module NonLife.Studies.Faults.Teeth

open NonLife.Laws
open NonLife.Numerics
open NonLife.Studies

/// Each kind of family, with its faulty and its sound ones.
let kinds: (string * Subject list * Subject list) list =
    [ "amounts", AmountFaults.faulty, AmountFaults.sound
      "formulas", FormulaFaults.faulty, FormulaFaults.sound
      "counts", CountFaults.faulty, CountFaults.sound
      "margins", MarginFaults.faulty, MarginFaults.sound
      "copulas", CopulaFaults.faulty, CopulaFaults.sound
      "generators", GeneratorFaults.faulty, GeneratorFaults.sound
      "factors", FactorFaults.faulty, FactorFaults.sound ]

/// The first law that a family breaks with the usual 100 cases.
let firstBroken (seed: int) (_, laws: unit -> System.Collections.Generic.IReadOnlyList<Law>) : Violation option =
    laws ()
    |> Seq.tryPick (fun law ->
        try
            law.Check(seed = seed)
            None
        with :? LawException as broken ->
            Some broken.Violations[0])

/// The table by kind, and then each miss and each false alarm. Faulty families are tried on the default seed.
let report (execution: Execution) (only: string[]) (seeds: int) : string list =
    let measure (kind: string, faulty: Subject list, sound: Subject list) =
        let trials = Array.ofList (List.allPairs [ 1..seeds ] sound)

        let found =
            OrderedParallel.tasks execution kind faulty.Length (fun _ k -> firstBroken 1 faulty[k])

        let alarms =
            OrderedParallel.tasks execution kind trials.Length (fun _ k -> trials[k] ||> firstBroken)

        let misses =
            [ for (name, _), broken in Seq.zip faulty found do
                  if broken.IsNone then
                      $"- Missed, among {kind}: {name}" ]

        let accused =
            [ for (seed, _), broken in Seq.zip trials alarms do
                  for own in Option.toList broken ->
                      $"- False alarm on seed {seed}: {own.Law}. {own.Reason} Case: {own.CounterExample}" ]

        let caught = faulty.Length - misses.Length

        [ kind
          string faulty.Length
          $"{caught} (%.1f{100.0 * float caught / float faulty.Length}%%)"
          string sound.Length
          string accused.Length ],
        misses @ accused

    let rows, details =
        kinds |> List.filter (fun (kind, _, _) -> Array.contains kind only) |> List.map measure |> List.unzip

    table [ "Kind"; "Faulty"; "Caught"; "Sound"; $"False alarms in {seeds} seeds" ] rows
    @ [ "" ]
    @ List.concat details
