namespace NonLife.Models.Credit

open System.Collections.Generic

/// An invoice on a time line. It is open from its issue until it is settled, which may be before or after it is due.
[<Struct>]
type internal OpenInvoice = { OpensAt: float; SettledAt: float; DueAt: float; Owed: float }

/// Sweeps over one buyer's invoices after another, so that the work follows their number and not the calendar. It belongs to one task.
[<Sealed>]
type internal OpenInvoices(keepsAmounts: bool) =
    let bySettlement, byDueDate =
        PriorityQueue<int, float>(), PriorityQueue<int, float>()

    /// The buyer's invoices, in order of issue.
    member val Invoices = ResizeArray<OpenInvoice>()

    /// The amount that was open in each covered stretch so far, if amounts are kept.
    member val Amounts = ResizeArray<float>()

    /// The length of each of those stretches.
    member val Lengths = ResizeArray<float>()

    /// The time between the two ends in which an invoice is open, and the integral over that time of the wait until the first
    /// of the open invoices is due. That wait is the lag from a default to its claim.
    member sweep.Between(first: float, last: float) : struct (float * float) =
        let invoices = sweep.Invoices
        let mutable time, issued, owed, covered, waits = 0.0, 0, 0.0, 0.0, 0.0
        byDueDate.Clear()

        while issued < invoices.Count || bySettlement.Count > 0 do
            let settles =
                if bySettlement.Count > 0 then invoices[bySettlement.Peek()].SettledAt else infinity

            let opens = if issued < invoices.Count then invoices[issued].OpensAt else infinity
            let start, finish = max time first, min (min settles opens) last

            if bySettlement.Count > 0 && finish > start then
                while invoices[byDueDate.Peek()].SettledAt <= time do
                    byDueDate.Dequeue() |> ignore

                let due = invoices[byDueDate.Peek()].DueAt
                let longest, shortest = max 0.0 (due - start), max 0.0 (due - finish)
                covered <- covered + (finish - start)
                waits <- waits + 0.5 * (longest - shortest) * (longest + shortest)

                if keepsAmounts then
                    sweep.Amounts.Add(max 0.0 owed)
                    sweep.Lengths.Add(finish - start)

            time <- min settles opens

            if settles <= opens then
                owed <- owed - invoices[bySettlement.Dequeue()].Owed

                // A sum of amounts does not return to exactly 0.
                if bySettlement.Count = 0 then
                    owed <- 0.0
            else
                if invoices[issued].SettledAt > opens then
                    bySettlement.Enqueue(issued, invoices[issued].SettledAt)
                    byDueDate.Enqueue(issued, invoices[issued].DueAt)
                    owed <- owed + invoices[issued].Owed

                issued <- issued + 1

        struct (covered, waits)
