module NonLife.Tests.StudyTests

open System.IO
open Expecto
open NonLife.Facade.Tests
open NonLife.Studies

[<Tests>]
let tests =
    test "a study that is split, killed and resumed gives the table of one whole run" {
        use whole = new Folder()
        use parts = new Folder()
        let study = { Reinsurance.proxies with Replicates = 12 }
        Store.run alone whole["runs"] (1, 12) study
        Store.run (onThreads 2) parts["runs"] (7, 12) study
        let file = Array.exactlyOne (Directory.GetFiles parts["runs"])
        File.WriteAllText(file, File.ReadAllText(file).TrimEnd().TrimEnd '.')
        Store.run (onThreads 2) parts["runs"] (1, 6) study
        Expect.equal (Store.report parts["runs"] study) [ "11 of 12 replicates have been run." ] "after the kill"
        Store.run alone parts["runs"] (1, 12) study
        Expect.equal (Store.report parts["runs"] study) (Store.report whole["runs"] study) "tables"
    }
