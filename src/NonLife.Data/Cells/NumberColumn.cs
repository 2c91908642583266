namespace NonLife.Data;

/// <summary>Reads a column's numbers, all under one decimal mark and in one unit.</summary>
internal static class NumberColumn
{
    /// <summary>The rows' values. A cell that is missing or no number is NaN.</summary>
    /// <exception cref="InputException">The column's decimal mark is open, or it mixes units.</exception>
    public static double[] Read(Table table, Column column, int[] sourceRows)
    {
        var values = new double[sourceRows.Length];
        var arePlain = table.Source.Execution.MapRuns(values.Length, (first, end) =>
            TryPlain(table.Source, column, sourceRows.AsSpan(first..end), values.AsSpan(first..end))
        );
        return arePlain.Contains(false) ? Styled(table, column, sourceRows, values) : values;
    }

    /// <summary>The same if every cell is missing or a plain number whose point cannot be one between thousands, and else null.</summary>
    public static double[]? ReadPlain(Table table, Column column)
    {
        var values = new double[table.RowCount];
        return TryPlain(table.Source, column, table.SourceRows, values) ? values : null;
    }

    /// <summary>Why a cell that is there has no value.</summary>
    public static RowFault Fault(ReadOnlySpan<byte> cell) =>
        Numerals.Read(cell).Valid == 0
            ? new("is not a number")
            : new("is not a number under the column's decimal mark", ". Write all its cells alike.")
            {
                Setting = nameof(DecimalMark),
            };

    /// <summary>The fast path: each cell is a plain number, and no point can be one between thousands.</summary>
    private static bool TryPlain(TableSource source, Column column, ReadOnlySpan<int> sourceRows, Span<double> values)
    {
        var (isSure, isDoubtful) = (false, false);
        for (var k = 0; k < values.Length; k++)
        {
            var cell = column[sourceRows[k]];
            if (!Cells.TryNumber(cell, out values[k]))
            {
                values[k] = double.NaN;
                if (!column.IsMissing(sourceRows[k]))
                {
                    return false;
                }
            }
            else if (!isSure && cell.Contains((byte)'.') && !column.IsTyped(sourceRows[k]))
            {
                isDoubtful = true;
                isSure = !Numerals.Read(cell).IsDoubtful;
            }
        }

        return !isDoubtful || (source.Options.DecimalMark is { } mark ? mark == DecimalMark.Point : isSure);
    }

    private static double[] Styled(Table table, Column column, int[] sourceRows, double[] values)
    {
        var mark = table.Source.Options.DecimalMark ?? (column.Mark ??= Settle(table, column));
        (string Unit, int Row)? first = null;
        var (bare, otherUnits) = (new List<int>(), new List<int>());
        for (var k = 0; k < values.Length; k++)
        {
            var row = sourceRows[k];
            if (column.IsTyped(row))
            {
                values[k] = Cells.TryNumber(column[row], out var value) ? value : double.NaN;
                continue;
            }

            values[k] = Numerals.Read(column[row], out var unit)[(int)mark];
            if (double.IsNaN(values[k]))
            {
                continue;
            }

            first ??= unit is null ? null : (unit, row);
            if (unit is null ? values[k] != 0 : unit != first!.Value.Unit)
            {
                (unit is null ? bare : otherUnits).Add(k);
            }
        }

        // A bare number may stand among amounts in one currency, but not among per cents.
        int[] odd = [.. otherUnits.Concat(first?.Unit == Numerals.Percent ? bare : []).Order()];
        return odd.Length > 0 && first is { Row: var known }
            ? throw table.Refuse(
                odd,
                column.Name,
                new(
                    "is in another unit",
                    $" than {Wording.Quote(column.Text(known))} in row {known + 1}. Write the column in one."
                )
                {
                    HasMeaning = true,
                }
            )
            : values;
    }

    private static DecimalMark Settle(Table table, Column column)
    {
        var source = table.Source;
        var evidence = Evidence.Of(column, Numerals.Read);
        if (
            evidence.Doubtful is not { } row
            || (evidence is { Open: null, Way: (int)DecimalMark.Point } && Cells.TryNumber(column[row], out _))
        )
        {
            return (DecimalMark)evidence.Way;
        }

        // A cell with a leading zero, such as the month 01.2024, makes its column one of codes.
        var others = table
            .TextBesides(column)
            .Where(other =>
                !other.WrittenRows().Take(1000).Any(own => other[own] is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            );
        var mark = (DecimalMark?)(evidence.Open is null ? evidence.Way : evidence.Borrow(others, Numerals.Read));
        if (
            mark != DecimalMark.Comma
            && Cells.TryNumber(column[row], out _)
            && source is { Separator: not ';', IsSheet: false }
            && !LooksGrouped(column)
        )
        {
            if (mark is null && source.Separator != ',')
            {
                source.Note(
                    $"in the column {Wording.Quote(column.Name)}, the point of {Wording.Quote(column.Text(row))} is read as a decimal point. If it parts thousands, say that the decimal mark is a comma."
                );
            }

            return DecimalMark.Point;
        }

        // Between commas, another column's 1,2 is as likely a list as a number.
        var readings = Numerals.Read(column[row]);
        if (mark is not { } found || (evidence.Open is not null && found == DecimalMark.Comma && source.Separator == ','))
        {
            throw source.Refuse(
                row,
                column,
                $"is ambiguous: it is {Cells.Format(readings.First)} if the decimal mark is a point, and {Cells.Format(readings.Second)} "
                    + "if it is a comma. Say which it is.",
                nameof(DecimalMark)
            );
        }

        source.Note(
            $"in the column {Wording.Quote(column.Name)}, {Wording.Quote(column.Text(row))} is read as {Cells.Format(readings[(int)found])}, "
                + $"since other {(evidence.Open is null ? "cells" : "columns")} show the decimal mark."
        );
        return found;
    }

    /// <summary>No format of decimals gives three places to some numbers, and none to all the others.</summary>
    private static bool LooksGrouped(Column column) =>
        column.WrittenRows().Count(row => column[row].Contains((byte)'.')) >= 3
        && column
            .WrittenRows()
            .Any(row =>
                !column[row].Contains((byte)'.') && Cells.TryNumber(column[row], out var value) && value is > 1 and < 1000
            );
}
