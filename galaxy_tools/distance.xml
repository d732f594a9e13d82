<tool id="stemloom_distance" name="Stemloom distances" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>compares all RNAs with each other, and sorts them into clusters</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0289"/>
    <command><![CDATA[
        #set $datasets = [$records]
        @LINKS@
        stemloom distance
        @RECORDS@
        --metric $metric
        #if $clustering.cut == 'threshold'
            --threshold $clustering.threshold
        #elif $clustering.cut == 'count'
            --count $clustering['count']
        #end if
        #if $clustering.cut != 'none'
            --clusters '$clusters' --split clusters --split-format json
        #end if
        -o '$table' --tree '$tree'
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <expand macro="records"/>
        <param argument="--metric" type="select" label="Compare by">
            <option value="forest" selected="true">Known structures: edit cost of sequence and structure</option>
            <option value="sankoff">Plain sequences: aligned and folded together, from 0 to 1</option>
            <option value="relative">Known structures: similarity, 1 for copies</option>
            <option value="tree-edit">Structure alone, as RNAdistance does</option>
            <option value="tree-edit-coarse">The arrangement of stems and loops alone</option>
            <option value="base-pair">Structures of one sequence: pairs that differ</option>
            <option value="hausdorff">Structures of one sequence: Hausdorff distance</option>
            <option value="mountain">Structures of one sequence: mountain distance</option>
            <option value="arcs">Edit cost, with all operations on pairs</option>
            <option value="relative-arcs">Similarity, with all operations on pairs</option>
            <option value="tree-edit-sequence">Tree edit distance with sequence</option>
        </param>
        <conditional name="clustering">
            <param name="cut" type="select" label="Clusters">
                <option value="none" selected="true">None</option>
                <option value="threshold">Up to a distance</option>
                <option value="count">A given number</option>
            </param>
            <when value="none"/>
            <when value="threshold">
                <param argument="--threshold" type="float" value="" label="Join up to this distance, or down to this similarity" help="For plain sequences, try 0.6."/>
            </when>
            <when value="count">
                <param argument="--count" type="integer" value="" min="1" label="Number of clusters"/>
            </when>
        </conditional>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--linkage" type="select" label="Distance between two clusters">
                <option value="average" selected="true">Average (UPGMA)</option>
                <option value="complete">Largest</option>
                <option value="single">Smallest</option>
                <option value="weighted">Weighted average (WPGMA)</option>
            </param>
        </section>
    </inputs>
    <outputs>
        <expand macro="table" what="matrix"/>
        <data name="tree" format="newick" label="${tool.name} on ${on_string}: tree"/>
        <data name="clusters" format="tabular" label="${tool.name} on ${on_string}: clusters">
            <filter>clustering['cut'] != 'none'</filter>
        </data>
        <collection name="members" type="list" label="${tool.name} on ${on_string}: RNAs of each cluster">
            <discover_datasets pattern="(?P&lt;designation&gt;.+)\.json" directory="clusters" format="json"/>
            <filter>clustering['cut'] != 'none'</filter>
        </collection>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="5">
            <param name="records" value="hairpins.dbn"/>
            <conditional name="clustering">
                <param name="cut" value="count"/>
                <param name="count" value="2"/>
            </conditional>
            <expand macro="has" name="table" ftype="tabular" text="forest_distance\ta\tb"/>
            <expand macro="has" name="tree" ftype="newick" text="\);"/>
            <expand macro="has" name="clusters" ftype="tabular" text="y\t2"/>
            <output_collection name="members" type="list" count="2"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Compares every RNA with every other, and gives the matrix, a tree and a heat map. With clusters, it
also gives a collection with the RNAs of each, which *Stemloom multiple alignment* takes.

**Example**

@TWO_HAIRPINS@

are at the distance 2 by structure and sequence: the cost of one inserted base. For a mixture of
plain sequences, choose *Plain sequences*, look at the heat map, and then cut at a distance that
parts its blocks.
    ]]></help>
    <expand macro="citations">
        <expand macro="hoechsmann"/>
        <expand macro="zhang"/>
    </expand>
</tool>
