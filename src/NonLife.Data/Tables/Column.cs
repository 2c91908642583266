using System.Runtime.CompilerServices;
using System.Text;
using NonLife.Numerics;

namespace NonLife.Data;

/// <summary>A column's cells as UTF-8 text in pages, so that a million cells are not a million objects.</summary>
/// <param name="name">Its name.</param>
/// <param name="isTyped">Whether the source gives every cell as a number or a date, and none as text.</param>
internal sealed class Column(string name, bool isTyped = false)
{
    private const int PageRows = 4096;

    private readonly List<(byte[] Bytes, int[] Ends)> pages = [];
    private byte[] open = [];
    private int used;
    private int[] openEnds = [];
    private readonly bool isAllTyped = isTyped;
    private List<bool>? typed;

    // Boxed, so that a write is atomic.
    private object? mark;
    private object? order;

    public string Name => name;

    public int Count { get; private set; }

    /// <summary>The decimal mark, once the cells have been weighed. Threads that race find the same.</summary>
    public DecimalMark? Mark
    {
        get => (DecimalMark?)mark;
        set => mark = value;
    }

    /// <summary>The order of its dates, likewise.</summary>
    public DateOrder? Order
    {
        get => (DateOrder?)order;
        set => order = value;
    }

    /// <summary>Whether a job has read its cells as dates, so that they are known to be no labels.</summary>
    public bool IsReadAsDates { get; set; }

    /// <summary>Whether the source typed the column as text. It is then a category even if its cells look like numbers.</summary>
    public bool IsTypedText { get; init; }

    /// <summary>Adds the cells when they are first needed, if the source keeps them packed until then.</summary>
    public Lazy<Column>? Preparation { get; init; }

    /// <summary>The column, with its cells.</summary>
    public Column Ready => Preparation?.Value ?? this;

    /// <summary>Whether any cell may have been written as text. It is known before the cells are.</summary>
    public bool MayHoldText => !isAllTyped;

    /// <summary>Whether the one cell serves every row.</summary>
    private bool IsConstant { get; init; }

    public ReadOnlySpan<byte> this[int row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var (page, place) = Math.DivRem(IsConstant ? 0 : (uint)row, PageRows);
            var (bytes, ends) = pages[(int)page];
            var start = place == 0 ? 0 : ends[place - 1];
            return new(bytes, start, ends[place] - start);
        }
    }

    /// <summary>A column like this one with the same text in every row.</summary>
    public Column Filled(string text)
    {
        var column = new Column(name) { IsTypedText = IsTypedText, IsConstant = true };
        column.Add(text, isTyped: true);
        column.Close();
        return column;
    }

    /// <summary>A typed cell was a number or a date in its source, so its text is plain whatever the file's style.</summary>
    public void Add(ReadOnlySpan<char> text, bool isTyped = false)
    {
        typed ??= isTyped ? [.. new bool[Count]] : null;
        typed?.Add(isTyped);
        var place = Reserve(1, 3L * text.Length);
        openEnds[place] = used += Encode(text, open.AsSpan(used));
        Advance(1);
    }

    /// <summary>A cell in UTF-8, for a column whose cells are all typed or all text.</summary>
    public void Add(ReadOnlySpan<byte> cell)
    {
        var place = Reserve(1, cell.Length);
        cell.CopyTo(open.AsSpan(used));
        openEnds[place] = used += cell.Length;
        Advance(1);
    }

    /// <summary>Takes over the cells of columns that were written as text.</summary>
    public Column Append(IEnumerable<Column> parts)
    {
        foreach (var part in parts)
        {
            part.Close();
            var row = 0;
            while (row < part.Count)
            {
                var ((bytes, ends), first) = (part.pages[row / PageRows], row % PageRows);
                var count = Math.Min(part.Count - row, PageRows - Math.Max(first, Count % PageRows));
                var start = first == 0 ? 0 : ends[first - 1];
                var text = bytes.AsSpan(start..ends[first + count - 1]);
                var place = Reserve(count, text.Length);
                text.CopyTo(open.AsSpan(used));
                for (var k = 0; k < count; k++)
                {
                    openEnds[place + k] = used + ends[first + k] - start;
                }

                used += text.Length;
                Advance(count);
                row += count;
            }
        }

        return this;
    }

    /// <summary>Ends the adding of cells.</summary>
    public void Close()
    {
        if (Count % PageRows != 0)
        {
            pages.Add((open[..used], openEnds));
        }

        (open, openEnds) = ([], []);
    }

    public string Text(int row) => Encoding.UTF8.GetString(this[row]);

    public bool IsTyped(int row) => typed?[IsConstant ? 0 : row] ?? isAllTyped;

    /// <summary>The rows whose cell passes the test. It goes page by page, so that no row has to find its page.</summary>
    public int[] RowsWith(Execution execution, Func<ReadOnlySpan<byte>, bool> test)
    {
        var found = execution.Map(pages.Count, page =>
        {
            var ((bytes, ends), start, rows) = (pages[page], 0, new List<int>());
            for (var place = 0; place < Math.Min(PageRows, Count - page * PageRows); place++)
            {
                if (test(bytes.AsSpan(start..ends[place])))
                {
                    rows.Add(page * PageRows + place);
                }

                start = ends[place];
            }

            return rows;
        });
        return [.. found.SelectMany(rows => rows)];
    }

    /// <summary>The rows that hold something that was written as text.</summary>
    public IEnumerable<int> WrittenRows() => Enumerable.Range(0, Count).Where(row => !IsTyped(row) && !IsMissing(row));

    public bool IsMissing(int row) => this[row] is var cell && (cell.IsEmpty || (!IsTypedText && Cells.IsMissingMark(cell)));

    /// <summary>Most cells are a few ASCII characters, for which a call of the encoder costs more than the copy.</summary>
    private static int Encode(ReadOnlySpan<char> text, Span<byte> target)
    {
        var seen = 0;
        for (var k = 0; k < text.Length; k++)
        {
            seen |= text[k];
            target[k] = (byte)text[k];
        }

        return seen < 128 ? text.Length : Encoding.UTF8.GetBytes(text, target);
    }

    /// <summary>Makes room in the open page, and gives the place of its next cell.</summary>
    private int Reserve(int cells, long bytes)
    {
        var place = Count % PageRows;
        if (place + cells > openEnds.Length)
        {
            Array.Resize(ref openEnds, Math.Min(PageRows, Math.Max(16, 4 * (place + cells))));
        }

        if (used + bytes > open.Length)
        {
            Array.Resize(ref open, (int)Math.Min(Array.MaxLength, 2 * (used + bytes)));
        }

        return place;
    }

    private void Advance(int cells)
    {
        Count += cells;
        if (Count % PageRows == 0)
        {
            pages.Add((open[..used], openEnds));
            (used, openEnds) = (0, new int[PageRows]);
        }
    }
}
