using System.Buffers;
using System.IO.Compression;
using System.Text;
using System.Xml;

namespace NonLife.Data;

/// <summary>Respells what ExcelDataReader would misread in an xlsx file, in a copy that is made only if one is needed.</summary>
/// <remarks>The library knows neither Strict Open XML nor its ISO dates, takes only date1904="1", and gives an error as an empty cell.</remarks>
internal sealed class XlsxPackage
{
    private const string StrictPrefix = "http://purl.oclc.org/ooxml/";
    private const string WorkbookPart = "xl/workbook.xml";

    /// <summary>An error, an ISO date, a boolean in words, or a formula without a value.</summary>
    private static readonly SearchValues<string> CellMarks = SearchValues.Create(
        ["t=\"e\"", "t='e'", "t=\"d\"", "t='d'", "v>true<", "f><v/>", "f><v />", "f><v></v>", "f></c>"],
        StringComparison.Ordinal
    );

    private readonly ZipArchive archive;
    private readonly bool isStrict;
    private readonly string? dateSystem;

    public XlsxPackage(ZipArchive archive)
    {
        this.archive = archive;
        using var workbook = Open(archive.Entries.First(entry => PartOf(entry) == WorkbookPart));
        workbook.MoveToContent();
        isStrict = workbook.NamespaceURI.StartsWith(StrictPrefix, StringComparison.Ordinal);
        dateSystem = workbook.ReadToFollowing("workbookPr", workbook.NamespaceURI) ? workbook.GetAttribute("date1904") : null;
    }

    /// <summary>Whether the workbook counts its days from 1904.</summary>
    public bool Is1904 => dateSystem?.Trim().ToLowerInvariant() is "1" or "true" or "on";

    public static bool IsWorkbook(ZipArchive archive) => archive.Entries.Any(entry => PartOf(entry) == WorkbookPart);

    public static bool IsBinaryWorkbook(ZipArchive archive) => archive.Entries.Any(entry => PartOf(entry) == "xl/workbook.bin");

    /// <summary>The copy, or null if the library can take the file as it is.</summary>
    public MemoryStream? Respelt(bool respellsAll, CancellationToken cancellationToken)
    {
        var odd = archive.Entries.Where(entry => NeedsRespelling(entry, respellsAll)).ToHashSet();
        if (odd.Count == 0)
        {
            return null;
        }

        var copy = new MemoryStream();
        using (var target = new ZipArchive(copy, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in archive.Entries.Where(entry => Path.GetExtension(PartOf(entry)) is ".xml" or ".rels"))
            {
                using var part = target.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
                if (odd.Contains(entry))
                {
                    Respell(entry, part, cancellationToken);
                }
                else
                {
                    using var original = entry.Open();
                    original.CopyTo(part);
                }
            }
        }

        copy.Position = 0;
        return copy;
    }

    private static string PartOf(ZipArchiveEntry entry) => entry.FullName.Replace('\\', '/').ToLowerInvariant();

    private static XmlReader Open(ZipArchiveEntry entry) => XmlReader.Create(entry.Open(), new() { CloseInput = true });

    private static bool HasOddCell(ZipArchiveEntry sheet)
    {
        const int Overlap = 16;
        using var text = new StreamReader(sheet.Open());
        var block = new char[1 << 16];
        while (text.Read(block.AsSpan(Overlap)) is > 0 and var count)
        {
            if (block.AsSpan(0, Overlap + count).ContainsAny(CellMarks))
            {
                return true;
            }

            block.AsSpan(count, Overlap).CopyTo(block);
        }

        return false;
    }

    private static string Transitional(string space) =>
        space switch
        {
            StrictPrefix + "spreadsheetml/main" => "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
            StrictPrefix + "officeDocument/relationships" =>
                "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
            _ => space,
        };

    private bool NeedsRespelling(ZipArchiveEntry entry, bool respellsAll) =>
        PartOf(entry) switch
        {
            WorkbookPart => isStrict || (Is1904 && dateSystem != "1"),
            "xl/styles.xml" or "xl/sharedstrings.xml" => isStrict,
            var part => part.StartsWith("xl/worksheets/", StringComparison.Ordinal)
                && part.EndsWith(".xml", StringComparison.Ordinal)
                && (respellsAll || isStrict || HasOddCell(entry)),
        };

    private void Respell(ZipArchiveEntry entry, Stream part, CancellationToken cancellationToken)
    {
        using var reader = Open(entry);
        using var writer = XmlWriter.Create(
            part,
            new() { Encoding = new UTF8Encoding(false), NewLineHandling = NewLineHandling.Entitize }
        );
        while (reader.Read())
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (
                reader is { NodeType: XmlNodeType.Element, LocalName: "c", IsEmptyElement: false }
                && reader.GetAttribute("t") != "inlineStr"
            )
            {
                CopyCell(reader, writer);
            }
            else if (reader is { NodeType: XmlNodeType.Element, LocalName: "cols" })
            {
                reader.ReadSubtree().Dispose();
            }
            else if (reader.NodeType == XmlNodeType.Element)
            {
                CopyStart(reader, writer);
            }
            else if (reader.NodeType == XmlNodeType.EndElement)
            {
                writer.WriteEndElement();
            }
            else if (
                reader is
                {
                    Depth: > 0,
                    NodeType: XmlNodeType.Text or XmlNodeType.CDATA or XmlNodeType.Whitespace or XmlNodeType.SignificantWhitespace
                }
            )
            {
                writer.WriteString(reader.Value);
            }
        }
    }

    private void CopyStart(XmlReader reader, XmlWriter writer)
    {
        var isEmpty = reader.IsEmptyElement;
        writer.WriteStartElement(reader.LocalName, Transitional(reader.NamespaceURI));
        while (reader.MoveToNextAttribute())
        {
            if (reader.Name != "xmlns" && reader.Prefix != "xmlns")
            {
                var value = reader.Name == "date1904" && Is1904 ? "1" : reader.Value;
                writer.WriteAttributeString(reader.Prefix, reader.LocalName, Transitional(reader.NamespaceURI), value);
            }
        }

        if (isEmpty)
        {
            writer.WriteEndElement();
        }
    }

    /// <summary>An error or an ISO date becomes text, and so does the mark of a formula that was never computed.</summary>
    private static void CopyCell(XmlReader reader, XmlWriter writer)
    {
        var (space, depth) = (Transitional(reader.NamespaceURI), reader.Depth);
        var (place, style, type) = (reader.GetAttribute("r"), reader.GetAttribute("s"), reader.GetAttribute("t"));
        var (value, child, hasFormula) = ("", "", false);
        while (reader.Read() && reader.Depth > depth)
        {
            child = reader.Depth == depth + 1 ? reader.LocalName : child;
            hasFormula |= child == "f";
            value += child == "v" && reader.Depth > depth + 1 ? reader.Value : "";
        }

        (type, value) = (type, value) switch
        {
            (not "str", "") when hasFormula => ("str", Cells.Uncomputed),
            ("e", _) => ("str", Cells.IsErrorValue(Encoding.UTF8.GetBytes(value)) ? value : "#VALUE!"),
            ("b", "true") => (type, "1"),
            ("d", _) => ("str", Cells.TryDate(Encoding.UTF8.GetBytes(value), out var date) ? Cells.Format(date) : value),
            _ => (type, value),
        };
        writer.WriteStartElement("c", space);
        foreach (var (name, text) in (ReadOnlySpan<(string, string?)>)[("r", place), ("s", style), ("t", type)])
        {
            if (text is not null)
            {
                writer.WriteAttributeString(name, text);
            }
        }

        if (value != "")
        {
            writer.WriteElementString("v", space, value);
        }

        writer.WriteEndElement();
    }
}
