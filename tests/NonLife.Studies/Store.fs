/// Keeps finished replicates in a folder, so that a run can be resumed, or split and merged by copying the files together.
module NonLife.Studies.Store

open System
open System.Globalization
open System.IO
open NonLife.Numerics

/// A line is its replicate's index, then names and values, then a stop. One that a kill cut short lacks the stop.
let private parse (line: string) =
    match line.Split '\t' with
    | cells when Array.last cells = "." ->
        Some(
            int cells[0],
            [ for pair in Array.chunkBySize 2 cells[1 .. cells.Length - 2] ->
                  pair[0], Double.Parse(pair[1], CultureInfo.InvariantCulture) ]
        )
    | _ -> None

let private finished folder (study: Study) =
    Directory.GetFiles(folder, $"{study.Name}.*.tsv") |> Seq.collect File.ReadLines |> Seq.choose parse |> Map

/// Runs those replicates from the first to the last, counted from 1, that the folder lacks.
let run (execution: Execution) folder (first, last) (study: Study) =
    Directory.CreateDirectory folder |> ignore
    let known = finished folder study

    let missing =
        [| max 1 first .. min last study.Replicates |] |> Array.filter (known.ContainsKey >> not)

    let stream =
        Seq.fold (fun own letter -> RandomStream.child own (int letter)) (RandomStream.create 1) (study.Name: string)

    if missing.Length > 0 then
        use file =
            new StreamWriter(Path.Combine(folder, $"{study.Name}.{Guid.NewGuid():N}.tsv"), AutoFlush = true)

        OrderedParallel.tasks execution study.Name missing.Length (fun _ k ->
            let figures = study.Run(RandomStream.child stream missing[k])

            let cells =
                [ for name, value in figures -> name + "\t" + value.ToString("R", CultureInfo.InvariantCulture) ]

            lock file (fun () -> file.WriteLine(String.concat "\t" (string missing[k] :: cells @ [ "." ]))))
        |> ignore

/// The study's table, or what is still to run.
let report folder (study: Study) =
    let replicates = finished folder study

    let values name =
        [| for figures in replicates.Values -> snd (List.find (fst >> (=) name) figures) |]
        |> Array.filter (Double.IsNaN >> not)

    if replicates.Count < study.Replicates then
        [ $"{replicates.Count} of {study.Replicates} replicates have been run." ]
    else
        study.Table values
